// The harness's controls, exported beside the driver and NVRTC functions. Settings apply to
// launches made after the call. Every function is safe to call from any thread.
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

// Finishes queued work, clears the fault and the counters, and restores every default.
void ws_harness_reset(uint32_t seed);

// Fails `count` calls of cuMemAlloc in a row, starting with the `nth` from now (1 is the next).
void ws_harness_fail_allocations(uint64_t nth, uint64_t count);

// The chance that an atomicCAS that would succeed returns another value and writes nothing.
void ws_harness_set_spurious_cas_rate(double rate);

// The accesses and collectives that may pass without any thread finishing.
void ws_harness_set_step_budget(uint64_t steps);

void ws_harness_count_traffic(int enabled);

// JSON in the shapes of `Fault` (or null) and `Counters` of src/index.ts. Each string lasts until
// the calling thread's next call of the same function.
const char* ws_harness_fault(void);
const char* ws_harness_counters(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
