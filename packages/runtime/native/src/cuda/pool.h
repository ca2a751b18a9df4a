#pragma once

#include <atomic>
#include <cstdint>
#include <list>
#include <mutex>

#include "context.h"

namespace warpsmith::cuda {

// Keeps freed device memory for reuse, since cuMemAlloc and cuMemFree are slow and may stall the
// GPU. A block can be reused at once: all work is on one stream, so its next user runs after its
// last. That does not hold once another stream may know its address, so such a block is only freed.
class Pool {
  struct Block {
    Address address = 0;
    uint64_t bytes = 0;
    std::atomic<bool> shared{false};
  };
  // Blocks move between lists by splicing, which cannot fail.
  using Blocks = std::list<Block>;

 public:
  // A block with any contents, which goes back on destruction without waiting for the device.
  class Lease {
   public:
    // Needs a Scope.
    Lease(Pool& pool, uint64_t bytes);
    Lease(const Lease&) = delete;
    Lease& operator=(const Lease&) = delete;
    ~Lease() { pool_.give_back(held_); }

    Address address() const { return held_.front().address; }
    bool suits(uint64_t bytes) const { return Pool::suits(held_.front(), bytes); }
    void mark_shared() { held_.front().shared = true; }
    void swap(Lease& other) { held_.swap(other.held_); }

   private:
    Pool& pool_;
    Blocks held_;
  };

  explicit Pool(Context& context);
  ~Pool();

  // Bytes that the pool will not keep, and that `free_surplus` would return to the driver.
  uint64_t surplus_bytes();

  // The rest need a Scope, and may wait for the device.
  void free_surplus();
  // Returns whether there was anything to free.
  bool free_all();

  // Runs a driver call, and again with the pool emptied if it ran out of memory.
  template <typename Call>
  Result with_room(Call call) {
    const Result result = call();
    return result == out_of_memory && free_all() ? call() : result;
  }

 private:
  static bool suits(const Block& block, uint64_t bytes);
  static bool any_shared(const Blocks& blocks);
  bool reuse(uint64_t bytes, Blocks& into);
  void give_back(Blocks& held) noexcept;
  bool free_blocks(bool idle_too);

  Context& context_;
  const uint64_t max_idle_bytes_;
  // Held while freeing, so that a thread short of memory waits for what is on its way back.
  std::mutex freeing_;
  // Guards the members below, and is never held during a driver call.
  std::mutex lists_;
  // Oldest first.
  Blocks idle_;
  uint64_t idle_bytes_ = 0;
  Blocks surplus_;
};

}  // namespace warpsmith::cuda
