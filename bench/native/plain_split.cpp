// The usual multisplit, in which each thread counts its share and then scatters it; and a copy.
#include <array>
#include <cstring>
#include <utility>

#include "peer.h"

#ifdef __AVX__
#include <immintrin.h>
#endif

namespace {

using Counts = std::array<uint32_t, 256>;

template <bool Pairs>
double split(peer::Request& request) {
  const auto keys = request.nextArray<uint32_t>();
  const auto values = Pairs ? request.nextArray<uint32_t>() : keys;
  const auto shift = 32 - request.next<uint32_t>();
  const auto threads = request.next<size_t>();
  const auto keysOut = request.output<uint32_t>("keys", keys.size);
  const auto valuesOut = request.output<uint32_t>("values", Pairs ? keys.size : 0);
  std::map<size_t, Counts> shares;
  for (size_t t = 0; t < threads; t++) shares[keys.size * t / threads] = {};

  const double counting = peer::timeShares(threads, keys.size, [=, &shares](size_t i, size_t end) {
    Counts& share = shares.at(i);
    // Several tables, so that equal buckets do not wait for one another.
    Counts tables[4] = {};
    for (; i + 4 <= end; i += 4) {
      for (size_t t = 0; t < 4; t++) tables[t][keys[i + t] >> shift]++;
    }
    for (; i < end; i++) tables[0][keys[i] >> shift]++;
    for (const Counts& table : tables) {
      for (size_t bucket = 0; bucket < table.size(); bucket++) share[bucket] += table[bucket];
    }
  });
  uint32_t total = 0;
  for (size_t bucket = 0; bucket < Counts().size(); bucket++) {
    for (auto& share : shares) total += std::exchange(share.second[bucket], total);
  }
  return counting + peer::timeShares(threads, keys.size, [=, &shares](size_t i, size_t end) {
           Counts cursors = shares.at(i);
           for (; i < end; i++) {
             const uint32_t key = keys[i];
             const uint32_t place = cursors[key >> shift]++;
             keysOut[place] = key;
             if (Pairs) valuesOut[place] = values[i];
           }
         });
}

void copyPastCache(uint32_t* to, const uint32_t* from, size_t count) {
  size_t i = 0;
#ifdef __AVX__
  for (; i < count && uintptr_t(to + i) % 64 != 0; i++) to[i] = from[i];
  for (; i + 8 <= count; i += 8) {
    const __m256i words = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from + i));
    _mm256_stream_si256(reinterpret_cast<__m256i*>(to + i), words);
  }
  _mm_sfence();
#endif
  std::memcpy(to + i, from + i, (count - i) * sizeof(uint32_t));
}

// The faster of two ways.
double copy(peer::Request& request) {
  const auto keys = request.nextArray<uint32_t>();
  const auto threads = request.next<size_t>();
  const auto out = request.output<uint32_t>("keys", keys.size);
  const double streamed = peer::timeShares(threads, keys.size, [=](size_t begin, size_t end) {
    copyPastCache(&out[begin], &keys[begin], end - begin);
  });
  if (!std::equal(keys.data, keys.data + keys.size, out.data)) {
    throw std::runtime_error("wrong result");
  }
  return std::min(streamed, peer::timeShares(threads, keys.size, [=](size_t begin, size_t end) {
                    std::memcpy(&out[begin], &keys[begin], (end - begin) * sizeof(uint32_t));
                  }));
}

}  // namespace

int main() { return peer::serve({{"keys", split<false>}, {"pairs", split<true>}, {"copy", copy}}); }
