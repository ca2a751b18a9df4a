// The device that the harness stands in for: compute capability 8.0, but for its warp size.
#pragma once

#include <cstddef>

namespace harness {

extern const unsigned kWarpSize;

constexpr int kArchitecture = 80;
constexpr unsigned kMaxBlockThreads = 1024;
constexpr unsigned kMaxBlockSize[] = {1024, 1024, 64};
constexpr unsigned kMaxGridSize[] = {0x7fffffff, 65535, 65535};
constexpr size_t kMaxSharedBytes = 48 * 1024;
constexpr size_t kMemoryBytes = size_t{2} << 30;
constexpr size_t kSegmentBytes = 128;

}  // namespace harness
