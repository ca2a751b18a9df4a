#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>

namespace harness {

// SplitMix64.
class Random {
 public:
  explicit Random(uint64_t seed) : state_(seed) {}

  static uint64_t mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }

  uint64_t next() { return mix(state_ += 0x9e3779b97f4a7c15); }
  uint32_t below(uint32_t bound) { return ((next() >> 32) * bound) >> 32; }
  bool chance(double rate) { return (next() >> 11) * 0x1p-53 < rate; }

  // No byte of it is zero, so that nothing can mistake it for cleared memory.
  void fill_with_garbage(char* start, size_t bytes) {
    for (size_t done = 0; done < bytes; done += 8) {
      const uint64_t word = next() | 0x1010101010101010;
      if (bytes - done >= 8)
        std::memcpy(start + done, &word, 8);
      else
        std::memcpy(start + done, &word, bytes - done);
    }
  }

 private:
  uint64_t state_;
};

}  // namespace harness
