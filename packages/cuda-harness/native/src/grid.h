// One launch in progress. Each thread is a fiber, and a seed decides which runs when.
#pragma once

#include "coalescer.h"
#include "fiber.h"
#include "launch.h"
#include "random.h"

namespace harness {

struct Warp;
struct Block;

inline unsigned lowest_lane(Bits lanes) { return __builtin_ctzll(lanes); }

struct Thread {
  Fiber fiber;
  Warp* warp;
  unsigned lane;
  // At a collective: the lane that it reads, and what it brought. Its result goes to the fiber.
  unsigned source;
  Bits value;
  uint3 index;

  Bits bit() const { return Bits{1} << lane; }
};

// A collective that some of its lanes have reached.
struct Meeting {
  Collective kind;
  Bits mask, arrived;
  const void* site;
};

struct Warp {
  Block* block;
  Thread* lanes;
  // Those that have not exited, and of them those that wait for nothing.
  Bits live = 0, ready = 0;
  // Room for one a lane, of which the first `open` are in use.
  std::vector<Meeting> meetings = std::vector<Meeting>(kWarpSize);
  size_t open = 0;
  Coalescer coalescer;
};

struct Block {
  uint3 index;
  std::vector<Thread> threads;
  std::vector<Warp> warps;
  unsigned live = 0;

  const void* barrier_site = nullptr;
  unsigned at_barrier = 0, votes = 0, last_votes = 0;

  // A span for each __shared__ variable, which is filled with garbage when it is first touched.
  std::unique_ptr<char[]> shared_storage;
  Span shared;
  std::vector<bool> shared_touched;
  size_t shared_bytes = 0;
};

class Grid {
 public:
  Grid(const Launch& launch, Counters& counters);
  std::optional<Fault> run();

 private:
  // The running thread is set aside if a random word has none of these bits.
  struct Odds {
    uint64_t plain, racing_read, racing_write;
  };

  // grid.cpp
  static const Hooks& hooks();
  [[noreturn]] static void thread_main();
  void build_block(Block& block, size_t first_stack);
  void start_next_block(Block& block);
  void exit_thread();
  Bits switch_to_any();
  // Blames `current_`, which a caller may first point at another thread.
  [[noreturn]] void fail(const FaultKind& kind, std::string message);
  [[noreturn]] void fail_livelock();

  // Each way of switching returns the fiber's result, so that a collective can end with one.
  Bits switch_to(Thread& next) {
    Thread& self = *current_;
    current_ = &next;
    return &next == &self ? self.fiber.result : self.fiber.switch_to(next.fiber);
  }

  // Prefers the same warp, whose lanes are likely to be wanted at the same collective.
  Bits switch_to_neighbour() {
    const Warp& warp = *current_->warp;
    if (!warp.ready) return switch_to_any();
    const Bits later = warp.ready & (~Bits{1} << current_->lane);
    return switch_to(warp.lanes[lowest_lane(later ? later : warp.ready)]);
  }

  // Suspends the running thread until another makes it ready.
  Bits wait() {
    current_->warp->ready &= ~current_->bit();
    return switch_to_neighbour();
  }

  void count_step() {
    if (--steps_left_ == 0) fail_livelock();
  }

  Bits maybe_preempt(uint64_t odds) {
    return random_.next() & odds ? current_->fiber.result : switch_to_any();
  }

  // collectives.cpp
  static Bits collective(Collective kind, Bits mask, Bits value, int lane, int width,
                         const void* site);
  [[noreturn]] void fail_arguments(Collective kind, Bits mask, int width);
  Bits active_mask(const void* site);
  void conclude(Warp& warp, size_t meeting);
  unsigned barrier(bool vote, const void* site);
  void excuse_from_meetings();
  [[noreturn]] void fail_mask(Collective kind, Bits mask, const char* problem, unsigned lane);
  [[noreturn]] void fail_stuck();

  // accesses.cpp
  void access(uintptr_t address, size_t bytes, Access kind, const void* site);
  Bits atomic(void* address, Atomic op, Number type, Bits a, Bits b, const void* site);
  bool touch_shared(uintptr_t address, size_t bytes);
  void check_other_memory(uintptr_t address, size_t bytes, Access kind);
  void count_traffic(uintptr_t address, size_t bytes, Access kind, const void* site);
  [[noreturn]] void fail_access(const FaultKind& fault, uintptr_t address, size_t bytes,
                                Access kind);

  static Grid* running_;

  const Launch& launch_;
  Counters& counters_;
  Random random_;
  Odds odds_;
  uint64_t steps_left_;
  const Bits whole_warp_;
  Thread* current_ = nullptr;
  Span last_buffer_;

  std::vector<void*> arguments_;
  std::vector<Traffic*> traffic_;
  std::vector<Block> resident_;
  std::vector<Warp*> warps_;
  // Blocks start in the order of an arithmetic sequence modulo their count.
  uint64_t block_count_, unstarted_, next_block_, block_stride_;
  Fiber host_;
  std::optional<Fault> fault_;
};

}  // namespace harness
