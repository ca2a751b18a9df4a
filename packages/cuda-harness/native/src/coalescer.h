#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>
#include <unordered_set>

#include "device_limits.h"

namespace harness {

// Rebuilds a warp's memory instructions from its lanes, which run apart here: the nth time that
// each lane reaches a site belongs to one instruction.
class Coalescer {
 public:
  // Returns the segments of this access that no other lane of its instruction has touched.
  unsigned add(const void* site, unsigned lane, uintptr_t address, size_t bytes) {
    Site& seen = sites_[site];
    const uint64_t visit = seen.visits[lane]++;
    unsigned added = 0;
    for (uint64_t i = address / kSegmentBytes; i * kSegmentBytes < address + bytes; i++) {
      added += seen.touched.insert({visit, i}).second;
    }
    return added;
  }

  void clear() { sites_.clear(); }

 private:
  using Touch = std::pair<uint64_t, uint64_t>;
  struct TouchHash {
    size_t operator()(const Touch& touch) const { return touch.first << 40 ^ touch.second; }
  };
  struct Site {
    std::array<uint64_t, 64> visits{};
    std::unordered_set<Touch, TouchHash> touched;
  };

  std::unordered_map<const void*, Site> sites_;
};

}  // namespace harness
