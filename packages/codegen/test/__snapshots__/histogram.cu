namespace histogram_4 {

constexpr u32 MULTIPLIER = 0x9e3779b9u;

WS_INLINE u32 binOf(Words<2> key) {
  u32 hash = 0u;
  hash = (hash + key[0u]) * MULTIPLIER;
  hash = (hash + key[1u]) * MULTIPLIER;
  return hash >> 28u;
}

// Counts the keys of each bin, and the bins in use.
struct CountKeysKernel {
  const Words<2>* keys;
  u32* bins;
  u32* used;
  u32 tally_used_0 = 0;

  WS_INLINE void run(u32 index) {
    const u32 before = ws::atomicAdd(&bins[binOf(keys[index])], 1u);
    // Exactly one key finds its bin empty.
    if (before == 0u) {
      tally_used_0 += 1u;
    }
  }

  template <class Flush = ws::FlushTally>
  WS_INLINE void flushTallies() {
    Flush::add(&used[0], tally_used_0);
  }
};

}  // namespace histogram_4

extern "C" __global__ void __launch_bounds__(128, 1) ws_countKeys(
    u32 ws_count, const Words<2>* keys, u32* bins, u32* used) {
  histogram_4::CountKeysKernel ws_kernel{ keys, bins, used,  };
  ws::run_items(ws_kernel, ws_count);
  ws_kernel.flushTallies();
}
