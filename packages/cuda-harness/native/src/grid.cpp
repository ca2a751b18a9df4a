// Starting, scheduling and ending threads.
#include "grid.h"

#include <algorithm>
#include <numeric>

#include "format.h"

namespace harness {
namespace {

constexpr unsigned kMostResidentBlocks = 8;
constexpr unsigned kMostResidentThreads = 768;

uint64_t volume(uint3 size) { return uint64_t{size.x} * size.y * size.z; }

uint3 position(uint64_t rank, uint3 size) {
  return {unsigned(rank % size.x), unsigned(rank / size.x % size.y),
          unsigned(rank / size.x / size.y)};
}

}  // namespace

Grid* Grid::running_ = nullptr;

std::optional<Fault> run_launch(const Launch& launch, Counters& counters) {
  return Grid(launch, counters).run();
}

Grid::Grid(const Launch& launch, Counters& counters)
    : launch_(launch),
      counters_(counters),
      random_(Random::mix(launch.settings.seed) + Random::mix(~launch.number)),
      steps_left_(launch.settings.step_budget),
      whole_warp_(~Bits{0} >> (64 - kWarpSize)),
      block_count_(volume(launch.grid_size)),
      unstarted_(block_count_) {
  // Some races need threads in lockstep, and others need one to stall while another does a whole
  // operation. So each launch draws its own rates of switching.
  const auto one_in = [&](unsigned least_power, unsigned most_power) {
    return (uint64_t{1} << (least_power + random_.below(most_power - least_power + 1))) - 1;
  };
  odds_ = {one_in(3, 9), one_in(1, 8), one_in(0, 2)};

  next_block_ = random_.next() % block_count_;
  block_stride_ = random_.next() % block_count_;
  while (std::gcd(block_stride_, block_count_) != 1) block_stride_++;

  const unsigned threads = volume(launch.block_size);
  const unsigned most = std::clamp(kMostResidentThreads / threads, 2u, kMostResidentBlocks);
  resident_.resize(std::min<uint64_t>(block_count_, 2 + random_.below(most - 1)));
  for (size_t i = 0; i < resident_.size(); i++) build_block(resident_[i], i * threads);

  for (const auto& argument : launch.arguments) {
    arguments_.push_back(const_cast<char*>(argument.data()));
  }
  if (launch.settings.count_traffic) {
    KernelTraffic& kernel = counters.kernels[launch.kernel.name];
    kernel.launches++;
    for (const Buffer& buffer : launch.buffers) {
      traffic_.push_back(&kernel.parameters[buffer.parameter]);
    }
  }
}

void Grid::build_block(Block& block, size_t first_stack) {
  block.threads.resize(volume(launch_.block_size));
  block.warps.resize((block.threads.size() + kWarpSize - 1) / kWarpSize);
  for (size_t rank = 0; rank < block.threads.size(); rank++) {
    Thread& thread = block.threads[rank];
    thread.fiber.prepare(first_stack + rank, thread_main);
    thread.warp = &block.warps[rank / kWarpSize];
    thread.lane = rank % kWarpSize;
    thread.index = position(rank, launch_.block_size);
    if (thread.lane != 0) continue;
    thread.warp->block = &block;
    thread.warp->lanes = &thread;
    warps_.push_back(thread.warp);
  }
  if (const size_t bytes = launch_.kernel.module->shared_variables().size() * kSharedSpan) {
    block.shared_storage.reset(new char[bytes]);
    block.shared = {uintptr_t(block.shared_storage.get()), bytes};
  }
}

void Grid::start_next_block(Block& block) {
  if (unstarted_ == 0) return;
  unstarted_--;
  next_block_ = (next_block_ + block_stride_) % block_count_;
  block.index = position(next_block_, launch_.grid_size);
  block.live = block.threads.size();
  block.shared_touched.assign(block.shared.bytes / kSharedSpan, false);
  block.shared_bytes = 0;
  unsigned remaining = block.live;
  for (Warp& warp : block.warps) {
    const unsigned lanes = std::min(remaining, kWarpSize);
    warp.live = warp.ready = ~Bits{0} >> (64 - lanes);
    warp.coalescer.clear();
    remaining -= lanes;
  }
}

std::optional<Fault> Grid::run() {
  running_ = this;
  launch_.kernel.module->attach(hooks());
  for (Block& block : resident_) start_next_block(block);
  Block& first = resident_.front();
  current_ = &first.threads[random_.below(first.threads.size())];
  host_.switch_to(current_->fiber);
  running_ = nullptr;
  return fault_;
}

// A fiber serves the same thread of each block that takes its place in turn.
void Grid::thread_main() {
  for (Grid& grid = *running_;;) {
    grid.launch_.kernel.entry->run(grid.arguments_.data());
    grid.exit_thread();
  }
}

void Grid::exit_thread() {
  Warp& warp = *current_->warp;
  warp.live &= ~current_->bit();
  warp.ready &= ~current_->bit();
  excuse_from_meetings();
  steps_left_ = launch_.settings.step_budget;
  if (--warp.block->live != 0) {
    switch_to_neighbour();
  } else {
    start_next_block(*warp.block);
    switch_to_any();
  }
}

Bits Grid::switch_to_any() {
  size_t place = random_.below(warps_.size());
  for (size_t tried = 0; tried < warps_.size(); tried++) {
    const Warp& warp = *warps_[place];
    if (warp.ready) {
      const Bits later = warp.ready & (~Bits{0} << random_.below(kWarpSize));
      return switch_to(warp.lanes[lowest_lane(later ? later : warp.ready)]);
    }
    if (++place == warps_.size()) place = 0;
  }
  if (std::any_of(warps_.begin(), warps_.end(), [](Warp* warp) { return warp->live; })) {
    fail_stuck();
  }
  return current_->fiber.switch_to(host_);
}

// Every fiber is abandoned where it stands.
void Grid::fail(const FaultKind& kind, std::string message) {
  fault_ = Fault{kind,
                 std::move(message),
                 launch_.kernel.name,
                 current_->warp->block->index,
                 current_->index,
                 launch_.settings.seed,
                 launch_.number};
  Fiber().switch_to(host_);
  __builtin_unreachable();
}

void Grid::fail_livelock() {
  fail(kLivelock, format("no thread finished in %lu steps", launch_.settings.step_budget));
}

const Hooks& Grid::hooks() {
  static constexpr Hooks hooks = {
      [](Index which) {
        const Grid& grid = *running_;
        if (which == Index::thread) return grid.current_->index;
        if (which == Index::block) return grid.current_->warp->block->index;
        return which == Index::block_size ? grid.launch_.block_size : grid.launch_.grid_size;
      },
      [](Bits offset) -> void* {
        return running_->current_->warp->block->shared_storage.get() + offset;
      },
      [](const void* address, Bits bytes, Access kind, const void* site) {
        running_->access(uintptr_t(address), bytes, kind, site);
      },
      [](void* address, Atomic op, Number type, Bits a, Bits b, const void* site) {
        return running_->atomic(address, op, type, a, b, site);
      },
      collective,
      [](bool vote, const void* site) { return running_->barrier(vote, site); },
      [] {
        running_->count_step();
        running_->switch_to_any();
      },
      [] { running_->fail(kTrap, "the kernel called __trap"); },
  };
  return hooks;
}

}  // namespace harness
