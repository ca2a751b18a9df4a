// The driver's functions for the device, its context and errors.
#include <set>

#include "device_limits.h"
#include "format.h"
#include "state.h"

using namespace harness;

namespace {

// There is one context, so a thread's stack of them is only a depth.
thread_local unsigned context_depth = 0;

template <class Body>
CUresult on_device(CUdevice device, Body body) {
  return after_init(
      [&](State& driver) { return device == 0 ? body(driver) : CUDA_ERROR_INVALID_DEVICE; });
}

std::optional<int> attribute_value(CUdevice_attribute attribute) {
  switch (attribute) {
    case CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK:
      return kMaxBlockThreads;
    case CU_DEVICE_ATTRIBUTE_MAX_BLOCK_DIM_X:
      return kMaxBlockSize[0];
    case CU_DEVICE_ATTRIBUTE_MAX_GRID_DIM_X:
      return kMaxGridSize[0];
    case CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK:
      return kMaxSharedBytes;
    case CU_DEVICE_ATTRIBUTE_WARP_SIZE:
      return kWarpSize;
    case CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT:
      return 1;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_MODE:
      return 0;
    case CU_DEVICE_ATTRIBUTE_UNIFIED_ADDRESSING:
      return 1;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR:
      return kArchitecture / 10;
    case CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR:
      return kArchitecture % 10;
    default:
      return std::nullopt;
  }
}

void destroy_context(State& driver) {
  driver.streams.finish_all();
  driver.stream_handles.clear();
  driver.events.clear();
  driver.functions.clear();
  driver.modules.clear();
  driver.memory.free_all();
  driver.fault.reset();
}

// Callers may keep an error's string for ever.
const char* lasting_diagnosis(const Fault& fault) {
  static auto& diagnoses = *new std::set<std::string>;
  const auto [block, thread] = std::pair(fault.block, fault.thread);
  const std::string text =
      format("%s in %s, block (%u,%u,%u), thread (%u,%u,%u): %s (harness seed %u, launch %lu)",
             fault.kind.name, fault.kernel.c_str(), block.x, block.y, block.z, thread.x, thread.y,
             thread.z, fault.message.c_str(), fault.seed, fault.launch);
  return diagnoses.insert(text).first->c_str();
}

}  // namespace

// Never destroyed, since other threads may still call while the process exits.
State& harness::state() {
  static State& only = *new State;
  return only;
}

bool harness::has_current_context() { return context_depth > 0; }

EXPORT CUresult cuInit(unsigned flags) {
  if (flags != 0) return CUDA_ERROR_INVALID_VALUE;
  const std::lock_guard lock(state().mutex);
  state().initialized = true;
  return CUDA_SUCCESS;
}

EXPORT CUresult cuDriverGetVersion(int* version) { return give(version, 13000); }

EXPORT CUresult cuDeviceGetCount(int* count) {
  return after_init([&](State&) { return give(count, 1); });
}

EXPORT CUresult cuDeviceGet(CUdevice* device, int ordinal) {
  return on_device(ordinal, [&](State&) { return give(device, 0); });
}

EXPORT CUresult cuDeviceGetName(char* name, int length, CUdevice device) {
  return on_device(device, [&](State&) {
    if (!name || length <= 0) return CUDA_ERROR_INVALID_VALUE;
    std::snprintf(name, length, "CUDA harness, %u lanes (not a GPU)", kWarpSize);
    return CUDA_SUCCESS;
  });
}

EXPORT CUresult cuDeviceGetAttribute(int* out, CUdevice_attribute attribute, CUdevice device) {
  return on_device(device, [&](State&) {
    const std::optional<int> value = attribute_value(attribute);
    return value ? give(out, *value) : CUDA_ERROR_NOT_SUPPORTED;
  });
}

EXPORT CUresult cuDeviceTotalMem_v2(size_t* bytes, CUdevice device) {
  return on_device(device, [&](State&) { return give(bytes, kMemoryBytes); });
}

EXPORT CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  return on_device(device, [&](State& driver) {
    if (context) driver.retains++;
    return give(context, driver.context());
  });
}

EXPORT CUresult cuDevicePrimaryCtxRelease_v2(CUdevice device) {
  return on_device(device, [&](State& driver) {
    if (driver.retains == 0) return CUDA_ERROR_INVALID_CONTEXT;
    if (--driver.retains == 0) destroy_context(driver);
    return CUDA_SUCCESS;
  });
}

EXPORT CUresult cuCtxPushCurrent_v2(CUcontext context) {
  return after_init([&](State& driver) {
    if (context != driver.context()) return CUDA_ERROR_INVALID_CONTEXT;
    context_depth++;
    return CUDA_SUCCESS;
  });
}

EXPORT CUresult cuCtxPopCurrent_v2(CUcontext* context) {
  return after_init([&](State& driver) {
    if (context_depth == 0) return CUDA_ERROR_INVALID_CONTEXT;
    context_depth--;
    if (context) *context = driver.context();
    return CUDA_SUCCESS;
  });
}

EXPORT CUresult cuGetErrorName(CUresult result, const char** out) {
#define NAME(name, number, text) \
  if (result == name) return give(out, #name);
  DRIVER_RESULTS(NAME)
  give(out, nullptr);
  return CUDA_ERROR_INVALID_VALUE;
}

// For the current fault this is the whole diagnosis, which thus reaches the caller's own error.
EXPORT CUresult cuGetErrorString(CUresult result, const char** out) {
  State& driver = state();
  const std::lock_guard lock(driver.mutex);
  if (driver.fault && result == driver.status()) return give(out, lasting_diagnosis(*driver.fault));
#define TEXT(name, number, text) \
  if (result == name) return give(out, text);
  DRIVER_RESULTS(TEXT)
  give(out, nullptr);
  return CUDA_ERROR_INVALID_VALUE;
}
