// What a compiled module and the harness agree on. It includes nothing: kernels see it too.
#pragma once

struct uint3 {
  unsigned x, y, z;
};

namespace harness {

using Bits = unsigned long long;

// Stacks are aligned to their size, so two addresses share one if they differ only below it.
constexpr Bits kStackBytes = 128 * 1024;
// Each __shared__ variable has a span to itself, so that an overrun reaches no other.
constexpr Bits kSharedSpan = 64 * 1024;

enum class Index { thread, block, block_size, grid_size };

// A range is an aggregate, whose alignment the compiler does not pass on.
enum class Access { load, store, volatile_load, volatile_store, load_range, store_range, atomic };

enum class Atomic { add, bit_and, bit_or, bit_xor, min, max, exchange, cas, increment, decrement };
enum class Number { u32, i32, f32, u64, i64, f64 };

enum class Collective {
  sync,
  ballot,
  any,
  all,
  shuffle,
  shuffle_up,
  shuffle_down,
  shuffle_xor,
  match_any,
  match_all,
  active_mask,
};

// A `site` is the address of the kernel's instruction, which inlining makes distinct for each use.
struct Hooks {
  uint3 (*index)(Index which);
  void* (*shared)(Bits offset);
  void (*access)(const void* address, Bits bytes, Access kind, const void* site);
  Bits (*atomic)(void* address, Atomic op, Number type, Bits a, Bits b, const void* site);
  Bits (*collective)(Collective kind, Bits mask, Bits value, int lane, int width, const void* site);
  unsigned (*barrier)(bool vote, const void* site);
  void (*yield)();
  void (*trap)();
};

struct Parameter {
  unsigned bytes;
  // A pointer, or a structure that may hold some.
  bool may_point;
};

// Exported as ws_harness_kernel_<name>.
struct KernelEntry {
  void (*run)(void* const* arguments);
  const Parameter* parameters;
  unsigned parameter_count;
  const char* const* parameter_names;
  unsigned max_threads;
};

// Defined by the shim, each in terms of the hook of its name.
__attribute__((const)) uint3 index(Index which);
Bits atomic(void* address, Atomic op, Number type, Bits a, Bits b = 0);
Bits collective(Collective kind, Bits mask, Bits value = 0, int lane = 0, int width = 0);
unsigned barrier(bool vote);
void yield();
void trap();

}  // namespace harness
