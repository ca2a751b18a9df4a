// Hand-written kernels for the runtime's tests. The tests put warpsmith_kernel.h in front.
#include <string.h>

#define EXPORT extern "C" __attribute__((visibility("default")))

EXPORT const uint32_t ws_kernel_abi = WS_KERNEL_ABI;

using Launch = const ws_kernel_launch*;

static uint32_t* words(Launch launch, int i) { return static_cast<uint32_t*>(launch->buffers[i]); }

template <typename Body>
static void each_worker(Launch launch, uint32_t workers, Body body) {
  const auto work = [](void* context, uint32_t worker) { (*static_cast<Body*>(context))(worker); };
  launch->parallel(launch->pool, workers, work, &body);
}

template <typename Body>
static void each_item(Launch launch, Body body) {
  const uint64_t count = launch->count, workers = launch->threads;
  each_worker(launch, workers, [&](uint32_t w) {
    for (uint64_t i = count * w / workers; i < count * (w + 1) / workers; i++) body(i);
  });
}

EXPORT void ws_kernel_scale(Launch l) {
  each_item(l, [&](uint64_t i) { words(l, 1)[i] = words(l, 0)[i] * l->scalars[0]; });
}

EXPORT void ws_kernel_odd(Launch l) {
  each_item(l, [&](uint64_t i) { static_cast<uint8_t*>(l->buffers[1])[i] = words(l, 0)[i] & 1; });
}

EXPORT void ws_kernel_visit(Launch l) {
  each_item(l, [&](uint64_t i) { words(l, 0)[i]++; });
}

EXPORT void ws_kernel_scalars(Launch l) { memcpy(l->buffers[3], l->scalars, 12); }

// The first buffer's offset from a huge page, the scratch's from a cache line, the instruction set.
EXPORT void ws_kernel_inspect(Launch l) {
  memset(l->scratch, 0xff, WS_KERNEL_SCRATCH_BYTES);
  words(l, 1)[0] = uintptr_t(l->buffers[0]) % (2 << 20);
  words(l, 1)[1] = uintptr_t(l->scratch) % 64;
#if defined(__AVX512F__)
  words(l, 1)[2] = 512;
#elif defined(__AVX2__)
  words(l, 1)[2] = 256;
#endif
}

// Word 0 announces the start. Ends only when someone else sets word 1.
EXPORT void ws_kernel_gate(Launch l) {
  __atomic_store_n(&words(l, 0)[0], 1, __ATOMIC_SEQ_CST);
  while (!__atomic_load_n(&words(l, 0)[1], __ATOMIC_SEQ_CST)) {
  }
}

// Many short phases over 0 to 8 workers, through the scratch. Word w ends as w's number of turns.
EXPORT void ws_kernel_phases(Launch l) {
  uint32_t* turns = static_cast<uint32_t*>(memset(l->scratch, 0, 32));
  for (uint32_t phase = 0; phase < l->count; phase++) {
    each_worker(l, phase % 9, [&](uint32_t w) { turns[w]++; });
  }
  memcpy(l->buffers[0], turns, 32);
}

// Breaks the rule against waiting on purpose: it ends only if all the threads really run at once.
EXPORT void ws_kernel_meet(Launch l) {
  each_worker(l, l->threads, [&](uint32_t) {
    __atomic_add_fetch(words(l, 0), 1, __ATOMIC_SEQ_CST);
    while (__atomic_load_n(words(l, 0), __ATOMIC_SEQ_CST) < l->threads) {
    }
  });
}
