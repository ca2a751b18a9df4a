// Highway's vectorised quicksort, compiled here for this processor's best instruction set.
//
// AMD's compress to memory is microcoded, which makes the packaged library over ten times slower
// there. So on AMD (which alone has SSE4a) it compresses in a register.
#if defined(__AVX512F__) && defined(__SSE4A__)
#include <immintrin.h>
#define COMPRESS_THEN_STORE(type, to, mask, lanes)                    \
  _mm512_mask_storeu_##type(to, (1u << __builtin_popcount(mask)) - 1, \
                            _mm512_mask_compress_##type(lanes, mask, lanes))
#define _mm512_mask_compressstoreu_epi32(...) COMPRESS_THEN_STORE(epi32, __VA_ARGS__)
#define _mm512_mask_compressstoreu_ps(...) COMPRESS_THEN_STORE(ps, __VA_ARGS__)
#endif

#include <hwy/contrib/sort/traits-inl.h>
#include <hwy/contrib/sort/vqsort-inl.h>
#include <hwy/contrib/sort/vqsort.h>

#include "peer.h"

namespace {

namespace simd = hwy::HWY_NAMESPACE;

// It sorts in place, so it is given a copy made off the clock.
template <class Key>
double sortKeys(peer::Request& request) {
  using Ascending = simd::detail::TraitsLane<simd::detail::OrderAscending<Key>>;
  const auto keys = request.nextArray<Key>();
  const auto sorted = request.output<Key>("keys", keys.size);
  const auto work = request.output<Key>("work", hwy::SortConstants::BufNum<Key>(64 / sizeof(Key)));
  std::copy_n(keys.data, keys.size, sorted.data);
  const hwy::Sorter packaged;
  return peer::timeShares(1, keys.size, [&](size_t, size_t) {
    // For 64-bit keys the packaged library is the faster build.
    if constexpr (sizeof(Key) == 8) {
      packaged(sorted.data, sorted.size, hwy::SortAscending());
    } else {
      simd::Sort(simd::SortTag<Key>(), simd::detail::SharedTraits<Ascending>(), sorted.data,
                 sorted.size, work.data);
    }
  });
}

}  // namespace

int main() {
  return peer::serve(
      {{"u32", sortKeys<uint32_t>}, {"u64", sortKeys<uint64_t>}, {"f32", sortKeys<float>}});
}
