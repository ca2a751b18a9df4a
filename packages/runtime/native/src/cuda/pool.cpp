#include "pool.h"

#include <algorithm>

namespace warpsmith::cuda {
namespace {

constexpr size_t max_idle_blocks = 256;

}  // namespace

Pool::Lease::Lease(Pool& pool, uint64_t bytes) : pool_(pool) {
  if (bytes > 0 && pool.reuse(bytes, held_)) return;
  Block& block = held_.emplace_back();
  // The driver refuses to allocate nothing.
  if (bytes == 0) return;
  pool.free_surplus();
  Context& context = pool.context_;
  context.check(pool.with_room([&] { return context.driver.allocate(&block.address, bytes); }),
                "Allocating " + std::to_string(bytes) + " bytes on " + context.gpu.name);
  block.bytes = bytes;
}

Pool::Pool(Context& context)
    : context_(context),
      max_idle_bytes_(std::min<uint64_t>(context.gpu.memory_bytes / 8, uint64_t(1) << 30)) {}

Pool::~Pool() {
  context_.clean_up([&] {
    surplus_.splice(surplus_.end(), idle_);
    if (any_shared(surplus_)) context_.driver.context_synchronize();
    for (const Block& block : surplus_) context_.driver.free(block.address);
  });
}

bool Pool::suits(const Block& block, uint64_t bytes) {
  return block.bytes >= bytes && block.bytes - bytes <= bytes / 4;
}

bool Pool::any_shared(const Blocks& blocks) {
  return std::any_of(blocks.begin(), blocks.end(), [](const Block& b) { return b.shared.load(); });
}

bool Pool::reuse(uint64_t bytes, Blocks& into) {
  const std::lock_guard lock(lists_);
  auto best = idle_.end();
  for (auto block = idle_.begin(); block != idle_.end(); ++block) {
    if (suits(*block, bytes) && (best == idle_.end() || block->bytes <= best->bytes)) best = block;
  }
  if (best == idle_.end()) return false;
  idle_bytes_ -= best->bytes;
  into.splice(into.end(), idle_, best);
  return true;
}

void Pool::give_back(Blocks& held) noexcept {
  const Block& block = held.front();
  // After a fork, the lock's owner may not exist.
  if (block.bytes == 0 || forked()) return;
  const std::lock_guard lock(lists_);
  if (block.shared || block.bytes > max_idle_bytes_) return surplus_.splice(surplus_.end(), held);
  idle_bytes_ += block.bytes;
  idle_.splice(idle_.end(), held);
  while (idle_bytes_ > max_idle_bytes_ || idle_.size() > max_idle_blocks) {
    idle_bytes_ -= idle_.front().bytes;
    surplus_.splice(surplus_.end(), idle_, idle_.begin());
  }
}

uint64_t Pool::surplus_bytes() {
  if (context_.lost()) return 0;
  const std::lock_guard lock(lists_);
  uint64_t bytes = 0;
  for (const Block& block : surplus_) bytes += block.bytes;
  return bytes;
}

void Pool::free_surplus() { free_blocks(false); }

bool Pool::free_all() { return free_blocks(true); }

bool Pool::free_blocks(bool idle_too) {
  const std::lock_guard turn(freeing_);
  Blocks blocks;
  {
    const std::lock_guard lock(lists_);
    blocks.swap(surplus_);
    if (idle_too) {
      blocks.splice(blocks.end(), idle_);
      idle_bytes_ = 0;
    }
  }
  if (blocks.empty()) return false;
  try {
    // cuMemFree does not promise to wait for work that uses the memory.
    if (any_shared(blocks)) {
      context_.synchronize_all_streams();
    } else {
      context_.synchronize();
    }
    while (!blocks.empty()) {
      const Address address = blocks.front().address;
      blocks.pop_front();
      context_.check(context_.driver.free(address), "cuMemFree");
    }
  } catch (...) {
    const std::lock_guard lock(lists_);
    surplus_.splice(surplus_.end(), blocks);
    throw;
  }
  return true;
}

}  // namespace warpsmith::cuda
