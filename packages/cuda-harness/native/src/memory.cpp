#include "memory.h"

#include "device_limits.h"

namespace harness {
namespace {

// Above every user address, yet exact as a JavaScript number.
constexpr uint64_t kFirstAddress = uint64_t{1} << 52;
constexpr size_t kAlignment = 256;
// Unused bytes on either side, so that an overrun does not land in another allocation.
constexpr size_t kMargin = 4096;

}  // namespace

bool is_device_address(uint64_t address) { return address >> 52 == 1; }

// Each width has a range of its own, so that a pointer is valid in only one library.
Memory::Memory() : next_address_(kFirstAddress + (uint64_t{kWarpSize} << 45)) {}

uint64_t Memory::allocate(size_t bytes, Random garbage) {
  if (bytes > kMemoryBytes - allocated_bytes_) return 0;
  std::unique_ptr<char[]> storage(new (std::nothrow) char[bytes + 2 * kMargin + kAlignment]);
  if (!storage) return 0;
  char* data = storage.get() + kMargin + -uintptr_t(storage.get()) % kAlignment;
  garbage.fill_with_garbage(data, bytes);
  const uint64_t address = next_address_;
  next_address_ += bytes / kAlignment * kAlignment + kMargin;
  allocations_.emplace(address, Allocation{address, bytes, data, std::move(storage)});
  allocated_bytes_ += bytes;
  return address;
}

bool Memory::free(uint64_t address) {
  const auto found = allocations_.find(address);
  if (found == allocations_.end()) return false;
  allocated_bytes_ -= found->second.bytes;
  allocations_.erase(found);
  return true;
}

void Memory::free_all() {
  allocations_.clear();
  allocated_bytes_ = 0;
}

const Allocation* Memory::find(uint64_t address, size_t bytes) const {
  const auto after = allocations_.upper_bound(address);
  if (after == allocations_.begin()) return nullptr;
  const Allocation& allocation = std::prev(after)->second;
  const uint64_t offset = address - allocation.address;
  return offset <= allocation.bytes && bytes <= allocation.bytes - offset ? &allocation : nullptr;
}

char* Memory::data(uint64_t address, size_t bytes) const {
  const Allocation* allocation = find(address, bytes);
  return allocation ? allocation->data + (address - allocation->address) : nullptr;
}

}  // namespace harness
