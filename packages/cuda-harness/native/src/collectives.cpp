// Warp collectives and block barriers. As on Volta and later, a collective ends when every lane of
// its mask that has not exited has called the same function with the same mask, from anywhere.
#include <algorithm>

#include "format.h"
#include "grid.h"

namespace harness {
namespace {

const char* name_of(Collective kind) {
  constexpr const char* kNames[] = {"__syncwarp",       "__ballot_sync",   "__any_sync",
                                    "__all_sync",       "__shfl_sync",     "__shfl_up_sync",
                                    "__shfl_down_sync", "__shfl_xor_sync", "__match_any_sync",
                                    "__match_all_sync", "__activemask"};
  return kNames[int(kind)];
}

bool is_shuffle(Collective kind) {
  return kind >= Collective::shuffle && kind <= Collective::shuffle_xor;
}

template <class Visit>
void for_each_lane(const Warp& warp, Bits lanes, Visit visit) {
  for (; lanes != 0; lanes &= lanes - 1) visit(warp.lanes[lowest_lane(lanes)]);
}

Bits lanes_holding(const Warp& warp, Bits lanes, Bits value) {
  Bits holders = 0;
  for_each_lane(warp, lanes, [&](Thread& it) { holders |= Bits{it.value == value} << it.lane; });
  return holders;
}

// The result of a collective that gives every lane the same.
Bits common_result(const Warp& warp, Collective kind, Bits lanes) {
  switch (kind) {
    case Collective::ballot:
      return lanes_holding(warp, lanes, 1);
    case Collective::any:
      return lanes_holding(warp, lanes, 1) != 0;
    case Collective::all:
      return lanes_holding(warp, lanes, 1) == lanes;
    case Collective::match_all:
      return lanes_holding(warp, lanes, warp.lanes[lowest_lane(lanes)].value) == lanes;
    default:
      return lanes;
  }
}

// Adds the thread to its meeting, and returns that meeting's place in the warp's list.
[[gnu::always_inline]] inline size_t join(Thread& thread, Collective kind, Bits mask,
                                          const void* site) {
  Warp& warp = *thread.warp;
  auto& meetings = warp.meetings;
  size_t place = 0;
  for (; place < warp.open; place++) {
    const Meeting& open = meetings[place];
    if (open.mask == mask && open.kind == kind && open.site == site) break;
  }
  if (place == warp.open) meetings[warp.open++] = {kind, mask, 0, site};
  meetings[place].arrived |= thread.bit();
  return place;
}

bool is_complete(const Warp& warp, const Meeting& meeting) {
  return (meeting.mask & warp.live) == meeting.arrived;
}

bool divides_warp(unsigned width) { return width - 1 < kWarpSize && (width & (width - 1)) == 0; }

// A lane whose source would lie past the edge of its section reads itself.
unsigned shuffle_source(Collective kind, unsigned own, unsigned operand, unsigned width) {
  const unsigned first = own & -width;
  operand &= kWarpSize - 1;
  if (kind == Collective::shuffle) return first + (operand & (width - 1));
  if (kind == Collective::shuffle_up) return own >= first + operand ? own - operand : own;
  const unsigned source = kind == Collective::shuffle_down ? own + operand : own ^ operand;
  return source < first + width ? source : own;
}

}  // namespace

Bits Grid::collective(Collective kind, Bits mask, Bits value, int lane, int width,
                      const void* site) {
  Grid& grid = *running_;
  grid.count_step();
  if (kind == Collective::active_mask) return grid.active_mask(site);
  Thread& self = *grid.current_;
  Warp& warp = *self.warp;
  if (!(mask & self.bit()) || (mask & ~grid.whole_warp_)) grid.fail_arguments(kind, mask, width);
  self.value = value;
  if (is_shuffle(kind)) {
    if (!divides_warp(width)) grid.fail_arguments(kind, mask, width);
    self.source = shuffle_source(kind, self.lane, lane, width);
  }
  const size_t place = join(self, kind, mask, nullptr);
  if (!is_complete(warp, warp.meetings[place])) return grid.wait();
  grid.conclude(warp, place);
  return grid.maybe_preempt(grid.odds_.racing_read);
}

void Grid::fail_arguments(Collective kind, Bits mask, int width) {
  if (!(mask & current_->bit())) fail_mask(kind, mask, "leaves out its caller,", current_->lane);
  if (const Bits beyond = mask & ~whole_warp_) {
    fail_mask(kind, mask, "goes beyond the warp, to", lowest_lane(beyond));
  }
  fail(kWrongMask, format("%s has width %d, which does not divide the warp", name_of(kind), width));
}

// CUDA does not promise convergence. The caller gives each other lane a turn to catch up, and
// those that have done so by its own next turn count as active.
Bits Grid::active_mask(const void* site) {
  Thread& self = *current_;
  Warp& warp = *self.warp;
  join(self, Collective::active_mask, 0, site);
  switch_to_neighbour();
  for (size_t place = 0; place < warp.open; place++) {
    if (warp.meetings[place].arrived & self.bit()) conclude(warp, place);
  }
  return self.fiber.result;
}

void Grid::conclude(Warp& warp, size_t place) {
  const Meeting meeting = warp.meetings[place];
  warp.meetings[place] = warp.meetings[--warp.open];
  const Bits lanes = meeting.arrived;
  if (is_shuffle(meeting.kind)) {
    for_each_lane(warp, lanes, [&](Thread& reader) {
      if (!(lanes >> reader.source & 1)) {
        current_ = &reader;
        const bool named = meeting.mask >> reader.source & 1;
        fail_mask(meeting.kind, meeting.mask,
                  named ? "reads from the exited" : "leaves out its source,", reader.source);
      }
      reader.fiber.result = warp.lanes[reader.source].value;
    });
  } else if (meeting.kind == Collective::match_any) {
    for_each_lane(warp, lanes,
                  [&](Thread& it) { it.fiber.result = lanes_holding(warp, lanes, it.value); });
  } else {
    const Bits result = common_result(warp, meeting.kind, lanes);
    for_each_lane(warp, lanes, [&](Thread& it) { it.fiber.result = result; });
  }
  warp.ready |= lanes;
}

unsigned Grid::barrier(bool vote, const void* site) {
  count_step();
  Block& block = *current_->warp->block;
  if (block.live != block.threads.size()) {
    fail(kDivergentBarrier, "it reached a __syncthreads after another thread exited");
  }
  if (block.at_barrier != 0 && block.barrier_site != site) {
    fail(kDivergentBarrier, "it reached a __syncthreads while others wait at a different one");
  }
  block.barrier_site = site;
  block.votes += vote;
  if (++block.at_barrier < block.live) {
    wait();
  } else {
    // No thread can overwrite this before all have read it: the next barrier needs them too.
    block.last_votes = block.votes;
    block.at_barrier = block.votes = 0;
    for (Warp& warp : block.warps) warp.ready = warp.live;
    switch_to_any();
  }
  return block.last_votes;
}

// For a thread that has just exited.
void Grid::excuse_from_meetings() {
  Warp& warp = *current_->warp;
  if (warp.block->at_barrier != 0) {
    fail(kDivergentBarrier, "it exited while others wait at a __syncthreads");
  }
  for (size_t place = warp.open; place-- > 0;) {
    if (is_complete(warp, warp.meetings[place])) conclude(warp, place);
  }
}

void Grid::fail_mask(Collective kind, Bits mask, const char* problem, unsigned lane) {
  fail(kWrongMask, format("%s with mask %#llx %s lane %u", name_of(kind), mask, problem, lane));
}

// No thread can run. A barrier that all reach opens, so some collective must be short of a lane.
void Grid::fail_stuck() {
  const auto has_meeting = [](Warp* warp) { return warp->open != 0; };
  const Warp& warp = **std::find_if(warps_.begin(), warps_.end(), has_meeting);
  const Meeting& stuck = warp.meetings.front();
  const unsigned absent = lowest_lane(stuck.mask & warp.live & ~stuck.arrived);
  current_ = &warp.lanes[lowest_lane(stuck.arrived)];
  const auto waiting_at = [&](const std::string& place) {
    return format("%s with mask %#llx waits for lane %u, which waits at %s", name_of(stuck.kind),
                  stuck.mask, absent, place.c_str());
  };
  for (size_t place = 0; place < warp.open; place++) {
    const Meeting& other = warp.meetings[place];
    if (!(other.arrived >> absent & 1)) continue;
    fail(kWrongMask, waiting_at(format("%s with mask %#llx", name_of(other.kind), other.mask)));
  }
  fail(kDeadlock, waiting_at("a __syncthreads"));
}

}  // namespace harness
