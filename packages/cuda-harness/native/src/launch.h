// What a launch is given, and what it leaves behind.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cuda_api.h"
#include "module.h"

namespace harness {

struct Settings {
  uint32_t seed = 1;
  double spurious_cas_rate = 0;
  uint64_t step_budget = uint64_t{1} << 28;
  bool count_traffic = false;
};

struct Kernel {
  std::shared_ptr<Module> module;
  std::string name;
  const KernelEntry* entry;
};

// An allocation that a parameter points into. A kernel may touch no other device memory.
struct Buffer : Span {
  uintptr_t pointer;
  std::string parameter;
};

struct Launch {
  Kernel kernel;
  uint3 grid_size, block_size;
  std::vector<std::vector<char>> arguments;
  std::vector<Buffer> buffers;
  Settings settings;
  // Its place since the reset, which with the seed decides its schedule.
  uint64_t number;
};

struct FaultKind {
  const char* name;
  CUresult result;
};

constexpr FaultKind kIllegalAddress{"illegal-address", CUDA_ERROR_ILLEGAL_ADDRESS};
constexpr FaultKind kMisalignedAddress{"misaligned-address", CUDA_ERROR_MISALIGNED_ADDRESS};
constexpr FaultKind kWrongMask{"wrong-mask", CUDA_ERROR_ILLEGAL_INSTRUCTION};
constexpr FaultKind kDivergentBarrier{"divergent-barrier", CUDA_ERROR_ILLEGAL_INSTRUCTION};
constexpr FaultKind kDeadlock{"deadlock", CUDA_ERROR_LAUNCH_TIMEOUT};
constexpr FaultKind kLivelock{"livelock", CUDA_ERROR_LAUNCH_TIMEOUT};
constexpr FaultKind kSharedMemoryLimit{"shared-memory-limit", CUDA_ERROR_LAUNCH_FAILED};
constexpr FaultKind kTrap{"trap", CUDA_ERROR_LAUNCH_FAILED};

struct Fault {
  FaultKind kind;
  std::string message, kernel;
  uint3 block, thread;
  uint32_t seed;
  uint64_t launch;
};

struct Traffic {
  uint64_t transactions = 0, atomics = 0;
};

struct KernelTraffic {
  uint64_t launches = 0;
  std::map<std::string, Traffic> parameters;
};

struct Counters {
  uint64_t launches = 0, allocations = 0, failed_allocations = 0, spurious_cas_failures = 0;
  uint64_t interleaving = 0;
  std::map<std::string, KernelTraffic> kernels;
};

// Runs every thread to its end, or to the first fault. One launch runs at a time.
std::optional<Fault> run_launch(const Launch& launch, Counters& counters);

}  // namespace harness
