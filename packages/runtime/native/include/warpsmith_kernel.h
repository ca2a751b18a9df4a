// The contract between the native core and a generated CPU module.
//
// A module exports `const uint32_t ws_kernel_abi` and, for each kernel,
// `void ws_kernel_<name>(const ws_kernel_launch*)`. Generated sources are self-contained, so the
// CPU prelude restates this struct: change both, and raise the version.
#ifndef WARPSMITH_KERNEL_H
#define WARPSMITH_KERNEL_H

#include <stdint.h>

#define WS_KERNEL_ABI 1u
#define WS_KERNEL_SCRATCH_BYTES (1u << 20)
#define WS_KERNEL_MAX_THREADS 255u

typedef struct ws_kernel_launch {
  uint32_t count;
  // The most workers that `parallel` takes.
  uint32_t threads;
  void* const* buffers;
  // Bit patterns, in signature order.
  const uint32_t* scalars;
  // WS_KERNEL_SCRATCH_BYTES, 64-byte aligned, private to this launch.
  uint8_t* scratch;
  void* pool;
  // Calls `work` once for each worker in [0, workers) and returns when all have. Workers must not
  // wait for one another: one thread may run several in turn.
  void (*parallel)(void* pool, uint32_t workers, void (*work)(void* context, uint32_t worker),
                   void* context);
} ws_kernel_launch;

#endif
