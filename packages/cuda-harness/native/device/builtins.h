// CUDA's built-ins for the host compiler, included before each program's own text.
#pragma once
#include "abi.h"

#define __CUDACC__ 1
#define __CUDACC_RTC__ 1
#define __CUDA_ARCH__ 800

// The pass that lists the kernels needs these two left in the text.
#ifndef HARNESS_LISTING_KERNELS
#define __global__
#define __launch_bounds__(...)
#endif
#define __device__
#define __host__
#define __constant__
#define __forceinline__ inline __attribute__((always_inline))
#define __align__(bytes) __attribute__((aligned(bytes)))
#define __shared__ thread_local __align__(::harness::kSharedSpan)

#define threadIdx (::harness::index(::harness::Index::thread))
#define blockIdx (::harness::index(::harness::Index::block))
#define blockDim (::harness::index(::harness::Index::block_size))
#define gridDim (::harness::index(::harness::Index::grid_size))

using size_t = decltype(sizeof(0));
constexpr int warpSize = WS_WARP_SIZE;

#define HARNESS_VECTORS(name, T)                                      \
  struct alignas(2 * sizeof(T)) name##2 { T x, y; };                  \
  struct alignas(16) name##4 { T x, y, z, w; };                       \
  __forceinline__ name##2 make_##name##2(T x, T y) { return {x, y}; } \
  __forceinline__ name##4 make_##name##4(T x, T y, T z, T w) { return {x, y, z, w}; }
HARNESS_VECTORS(uint, unsigned)
HARNESS_VECTORS(int, int)
HARNESS_VECTORS(float, float)
HARNESS_VECTORS(ulonglong, unsigned long long)

namespace harness {

#if WS_WARP_SIZE > 32
using Mask = unsigned long long;
#else
using Mask = unsigned;
#endif

template <class T>
__forceinline__ Bits to_bits(T value) {
  if constexpr (sizeof(T) == 8)
    return __builtin_bit_cast(Bits, value);
  else
    return __builtin_bit_cast(unsigned, value);
}

template <class T>
__forceinline__ T from_bits(Bits bits) {
  if constexpr (sizeof(T) == 8)
    return __builtin_bit_cast(T, bits);
  else
    return __builtin_bit_cast(T, unsigned(bits));
}

template <class T>
constexpr bool kMayPoint = __is_class(T) || __is_union(T);
template <class T>
constexpr bool kMayPoint<T*> = true;

template <unsigned... I>
struct Positions {};

template <auto Kernel>
struct Launcher;

template <class... A, void (*Kernel)(A...)>
struct Launcher<Kernel> {
  static constexpr unsigned count = sizeof...(A);
  static constexpr Parameter parameters[count + 1] = {{sizeof(A), kMayPoint<A>}...};

  template <unsigned... I>
  __attribute__((no_sanitize_thread)) static void call(void* const* arguments, Positions<I...>) {
    Kernel(*static_cast<A*>(arguments[I])...);
  }
  static void run(void* const* arguments) {
    call(arguments, Positions<__integer_pack(count)...>{});
  }
};

constexpr unsigned max_threads(unsigned threads = 1024, unsigned = 0, unsigned = 0) {
  return threads;
}

}  // namespace harness

// Appended to a program for each of its kernels.
#define HARNESS_KERNEL(name, bounds, ...)                                 \
  static constexpr const char* ws_harness_names_##name[] = {__VA_ARGS__}; \
  extern "C" __attribute__((visibility("default")))                       \
  const harness::KernelEntry ws_harness_kernel_##name = {                 \
      harness::Launcher<name>::run, harness::Launcher<name>::parameters,  \
      harness::Launcher<name>::count, ws_harness_names_##name, harness::max_threads bounds};

#define HARNESS_ATOMIC(name, op, T, type)                                           \
  __forceinline__ T name(T* address, T value) {                                     \
    using namespace harness;                                                        \
    return from_bits<T>(atomic(address, Atomic::op, Number::type, to_bits(value))); \
  }
#define HARNESS_INTEGER_ATOMICS(T, type)      \
  HARNESS_ATOMIC(atomicAnd, bit_and, T, type) \
  HARNESS_ATOMIC(atomicOr, bit_or, T, type)   \
  HARNESS_ATOMIC(atomicXor, bit_xor, T, type) \
  HARNESS_ATOMIC(atomicMin, min, T, type)     \
  HARNESS_ATOMIC(atomicMax, max, T, type)
#define HARNESS_WORD_ATOMICS(T, type)                                                       \
  HARNESS_INTEGER_ATOMICS(T, type)                                                          \
  HARNESS_ATOMIC(atomicAdd, add, T, type)                                                   \
  HARNESS_ATOMIC(atomicExch, exchange, T, type)                                             \
  __forceinline__ T atomicCAS(T* address, T expected, T desired) {                          \
    using namespace harness;                                                                \
    return atomic(address, Atomic::cas, Number::type, to_bits(expected), to_bits(desired)); \
  }
HARNESS_WORD_ATOMICS(unsigned, u32)
HARNESS_WORD_ATOMICS(int, i32)
HARNESS_WORD_ATOMICS(unsigned long long, u64)
HARNESS_INTEGER_ATOMICS(long long, i64)
HARNESS_ATOMIC(atomicAdd, add, float, f32)
HARNESS_ATOMIC(atomicAdd, add, double, f64)
HARNESS_ATOMIC(atomicExch, exchange, float, f32)
HARNESS_ATOMIC(atomicInc, increment, unsigned, u32)
HARNESS_ATOMIC(atomicDec, decrement, unsigned, u32)
__forceinline__ unsigned atomicSub(unsigned* address, unsigned n) { return atomicAdd(address, -n); }
__forceinline__ int atomicSub(int* address, int n) { return atomicAdd(address, -n); }

#define HARNESS_SHUFFLE(name, kind, T)                                                    \
  __forceinline__ T name(harness::Mask mask, T value, int lane, int width = warpSize) {   \
    using namespace harness;                                                              \
    return from_bits<T>(collective(Collective::kind, mask, to_bits(value), lane, width)); \
  }
#define HARNESS_EXCHANGES(T)                                                                    \
  HARNESS_SHUFFLE(__shfl_sync, shuffle, T)                                                      \
  HARNESS_SHUFFLE(__shfl_up_sync, shuffle_up, T)                                                \
  HARNESS_SHUFFLE(__shfl_down_sync, shuffle_down, T)                                            \
  HARNESS_SHUFFLE(__shfl_xor_sync, shuffle_xor, T)                                              \
  __forceinline__ harness::Mask __match_any_sync(harness::Mask mask, T value) {                 \
    return harness::collective(harness::Collective::match_any, mask, harness::to_bits(value));  \
  }                                                                                             \
  __forceinline__ harness::Mask __match_all_sync(harness::Mask mask, T value, int* same) {      \
    *same = harness::collective(harness::Collective::match_all, mask, harness::to_bits(value)); \
    return *same ? mask : 0;                                                                    \
  }
HARNESS_EXCHANGES(int)
HARNESS_EXCHANGES(unsigned)
HARNESS_EXCHANGES(long)
HARNESS_EXCHANGES(unsigned long)
HARNESS_EXCHANGES(long long)
HARNESS_EXCHANGES(unsigned long long)
HARNESS_EXCHANGES(float)
HARNESS_EXCHANGES(double)

__forceinline__ harness::Mask __ballot_sync(harness::Mask mask, int vote) {
  return harness::collective(harness::Collective::ballot, mask, vote != 0);
}
__forceinline__ int __any_sync(harness::Mask mask, int vote) {
  return harness::collective(harness::Collective::any, mask, vote != 0);
}
__forceinline__ int __all_sync(harness::Mask mask, int vote) {
  return harness::collective(harness::Collective::all, mask, vote != 0);
}
__forceinline__ void __syncwarp(harness::Mask mask = ~0ull >> (64 - warpSize)) {
  harness::collective(harness::Collective::sync, mask);
}
__forceinline__ harness::Mask __activemask() {
  return harness::collective(harness::Collective::active_mask, 0);
}

__forceinline__ void __syncthreads() { harness::barrier(false); }
__forceinline__ int __syncthreads_count(int vote) { return harness::barrier(vote); }
__forceinline__ int __syncthreads_or(int vote) { return harness::barrier(vote) != 0; }
__forceinline__ int __syncthreads_and(int vote) { return harness::barrier(!vote) == 0; }

// Memory here is sequentially consistent, so a fence has nothing to do.
__forceinline__ void __threadfence() {}
__forceinline__ void __threadfence_block() {}
__forceinline__ void __threadfence_system() {}
__forceinline__ void __nanosleep(unsigned) { harness::yield(); }
__forceinline__ void __trap() { harness::trap(); }

template <class T>
__forceinline__ T __ldg(const T* address) {
  return *address;
}

__forceinline__ int __popc(unsigned bits) { return __builtin_popcount(bits); }
__forceinline__ int __popcll(unsigned long long bits) { return __builtin_popcountll(bits); }
__forceinline__ int __ffs(int bits) { return __builtin_ffs(bits); }
__forceinline__ int __ffsll(long long bits) { return __builtin_ffsll(bits); }
__forceinline__ int __clz(int bits) { return bits ? __builtin_clz(bits) : 32; }
__forceinline__ int __clzll(long long bits) { return bits ? __builtin_clzll(bits) : 64; }
__forceinline__ unsigned __umulhi(unsigned a, unsigned b) { return harness::Bits(a) * b >> 32; }
__forceinline__ float fabsf(float x) { return __builtin_fabsf(x); }
__forceinline__ float floorf(float x) { return __builtin_floorf(x); }
__forceinline__ float ceilf(float x) { return __builtin_ceilf(x); }
__forceinline__ float sqrtf(float x) { return __builtin_sqrtf(x); }
__forceinline__ float __uint_as_float(unsigned bits) { return __builtin_bit_cast(float, bits); }
__forceinline__ float __int_as_float(int bits) { return __builtin_bit_cast(float, bits); }
__forceinline__ unsigned __float_as_uint(float x) { return __builtin_bit_cast(unsigned, x); }
__forceinline__ int __float_as_int(float x) { return __builtin_bit_cast(int, x); }
