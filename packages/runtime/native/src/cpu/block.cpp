#include "block.h"

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <cstring>

#include "../error.h"

namespace warpsmith {
namespace {

constexpr size_t cache_line = 64;
constexpr size_t smallest_mapping = 64 << 10;
constexpr size_t huge_page = 2 << 20;

size_t round_up(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }

[[noreturn]] void out_of_memory(uint64_t bytes) {
  throw Error(WS_ERROR_OUT_OF_MEMORY,
              "The host could not allocate " + std::to_string(bytes) + " bytes.");
}

bool is_mapped(size_t capacity) { return capacity >= smallest_mapping; }

// Large blocks are whole huge pages, so that trimming one never splits a page. Smaller mappings come
// in powers of two, so that a spare one fits.
size_t capacity_for(uint64_t bytes) {
  if (bytes > SIZE_MAX / 2) out_of_memory(bytes);
  const size_t lines = round_up(std::max<size_t>(bytes, 1), cache_line);
  if (!is_mapped(lines)) return lines;
  if (lines >= huge_page) return round_up(lines, huge_page);
  size_t capacity = smallest_mapping;
  while (capacity < lines) capacity *= 2;
  return capacity;
}

// Freed mappings of 64 KiB to 4 MiB, 48 MiB at most. Clearing one costs far less than faulting fresh
// pages in. Each starts with the number of its bytes that may not be zero. No lock, for fork's sake.
class Spares {
 public:
  char* take(size_t capacity) {
    const size_t size = size_of(capacity);
    for (size_t slot = 0; size < sizes && slot < slots; slot++) {
      char* spare = kept_[size][slot].exchange(nullptr);
      if (spare) return static_cast<char*>(std::memset(spare, 0, *reinterpret_cast<size_t*>(spare)));
    }
    return nullptr;
  }

  bool keep(char* mapping, size_t capacity, size_t dirty) {
    const size_t size = size_of(capacity);
    if (size == sizes) return false;
    *reinterpret_cast<size_t*>(mapping) = std::max(dirty, sizeof dirty);
    for (std::atomic<char*>& slot : kept_[size]) {
      char* empty = nullptr;
      if (slot.compare_exchange_strong(empty, mapping)) return true;
    }
    return false;
  }

 private:
  static constexpr size_t sizes = 7, slots = 6;

  static size_t size_of(size_t capacity) {
    size_t size = 0;
    while (size < sizes && smallest_mapping << size != capacity) size++;
    return size;
  }

  std::atomic<char*> kept_[sizes][slots] = {};
} spares;

char* map(size_t capacity) {
  const size_t slack = capacity >= huge_page ? huge_page : 0;
  void* mapping =
      mmap(nullptr, capacity + slack, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) return nullptr;
  char* start = static_cast<char*>(mapping);
  if (slack == 0) return start;
  const size_t before = round_up(uintptr_t(start), huge_page) - uintptr_t(start);
  if (before > 0) munmap(start, before);
  munmap(start + before + capacity, slack - before);
  advise_huge_pages(start + before, capacity);
  return start + before;
}

char* allocate(size_t capacity) {
  if (is_mapped(capacity)) {
    char* spare = spares.take(capacity);
    return spare ? spare : map(capacity);
  }
  void* data;
  if (posix_memalign(&data, cache_line, capacity) != 0) return nullptr;
  return static_cast<char*>(std::memset(data, 0, capacity));
}

}  // namespace

void advise_huge_pages([[maybe_unused]] void* address, [[maybe_unused]] uint64_t bytes) {
#ifdef MADV_HUGEPAGE
  const uintptr_t first = round_up(uintptr_t(address), huge_page);
  const uintptr_t end = (uintptr_t(address) + bytes) / huge_page * huge_page;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
}

Block::Block(uint64_t bytes)
    : bytes_(bytes),
      capacity_(capacity_for(bytes)),
      data_(allocate(capacity_)) {
  if (!data_) out_of_memory(bytes);
}

Block::~Block() {
  if (!is_mapped(capacity_)) {
    std::free(data_);
  } else if (!spares.keep(data_, capacity_, bytes_)) {
    munmap(data_, capacity_);
  }
}

void Block::resize(uint64_t bytes) {
  const size_t capacity = capacity_for(bytes);
  if (capacity == capacity_ || remap(capacity)) {
    if (bytes < bytes_) std::memset(data_ + bytes, 0, std::min<size_t>(bytes_, capacity) - bytes);
    capacity_ = capacity;
  } else {
    Block copy(bytes);
    std::memcpy(copy.data_, data_, std::min(bytes, bytes_));
    std::swap(data_, copy.data_);
    std::swap(capacity_, copy.capacity_);
    copy.bytes_ = bytes_;
  }
  bytes_ = bytes;
}

// Changes the capacity without copying, if the system can.
bool Block::remap(size_t capacity) {
  if (!is_mapped(capacity_) || !is_mapped(capacity)) return false;
  // Crossing this line copies under 2 MiB, and leaves the block on one size of page throughout.
  const bool huge = capacity >= huge_page;
  if (huge != (capacity_ >= huge_page)) return false;
  if (capacity < capacity_) return munmap(data_ + capacity, capacity_ - capacity) == 0;
#ifdef __linux__
  void* moved = mremap(data_, capacity_, capacity, huge ? 0 : MREMAP_MAYMOVE);
  if (moved == MAP_FAILED && huge) {
    // The system would not keep the alignment, so move the pages onto an aligned mapping. If that
    // fails the target may already be unmapped and reused, so it is not ours to unmap.
    char* target = map(capacity);
    if (!target) return false;
    moved = mremap(data_, capacity_, capacity, MREMAP_MAYMOVE | MREMAP_FIXED, target);
  }
  if (moved == MAP_FAILED) return false;
  data_ = static_cast<char*>(moved);
  return true;
#else
  return false;
#endif
}

}  // namespace warpsmith
