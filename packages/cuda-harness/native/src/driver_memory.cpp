// The driver's functions for allocating, filling and copying.
#include "state.h"

using namespace harness;

namespace {

bool is_host_pointer(const void* pointer) {
  return pointer && !is_device_address(uintptr_t(pointer));
}

// Any copy or fill of no bytes is valid, and does nothing.
template <class Body>
CUresult transfer(size_t bytes, Body body) {
  return in_context([&](State& driver) { return bytes == 0 ? CUDA_SUCCESS : body(driver); });
}

}  // namespace

EXPORT CUresult cuMemAlloc_v2(CUdeviceptr* out, size_t bytes) {
  return in_context([&](State& driver) {
    if (!out || bytes == 0) return CUDA_ERROR_INVALID_VALUE;
    const uint64_t number = ++driver.counters.allocations;
    const bool injected = number >= driver.failing_from && number < driver.failing_until;
    const Random garbage(Random::mix(driver.settings.seed) + number);
    const uint64_t address = injected ? 0 : driver.memory.allocate(bytes, garbage);
    if (address != 0) return give(out, address);
    driver.counters.failed_allocations++;
    return CUDA_ERROR_OUT_OF_MEMORY;
  });
}

// It waits for the whole device, as the real one does. So queued work never outlives its memory.
EXPORT CUresult cuMemFree_v2(CUdeviceptr address) {
  return in_context([&](State& driver) {
    if (address == 0) return CUDA_SUCCESS;
    driver.streams.finish_all();
    return driver.memory.free(address) ? driver.status() : CUDA_ERROR_INVALID_VALUE;
  });
}

EXPORT CUresult cuMemsetD8Async(CUdeviceptr address, unsigned char byte, size_t bytes,
                                CUstream stream) {
  return transfer(bytes, [&](State& driver) {
    char* target = driver.memory.data(address, bytes);
    if (!target) return CUDA_ERROR_INVALID_VALUE;
    return driver.enqueue(stream, [=] { std::memset(target, byte, bytes); });
  });
}

// The real driver stages pageable memory before it returns, so the caller may then reuse it.
EXPORT CUresult cuMemcpyHtoDAsync_v2(CUdeviceptr address, const void* source, size_t bytes,
                                     CUstream stream) {
  return transfer(bytes, [&](State& driver) {
    char* target = driver.memory.data(address, bytes);
    if (!target || !is_host_pointer(source)) return CUDA_ERROR_INVALID_VALUE;
    std::string staged(static_cast<const char*>(source), bytes);
    return driver.enqueue(stream, [=, staged = std::move(staged)] { staged.copy(target, bytes); });
  });
}

EXPORT CUresult cuMemcpyDtoHAsync_v2(void* target, CUdeviceptr address, size_t bytes,
                                     CUstream stream) {
  return transfer(bytes, [&](State& driver) {
    const char* source = driver.memory.data(address, bytes);
    if (!source || !is_host_pointer(target)) return CUDA_ERROR_INVALID_VALUE;
    return driver.enqueue(stream, [=] { std::memcpy(target, source, bytes); });
  });
}

// CUDA leaves a copy between overlapping ranges undefined, so one is refused.
EXPORT CUresult cuMemcpyDtoDAsync_v2(CUdeviceptr to, CUdeviceptr from, size_t bytes,
                                     CUstream stream) {
  return transfer(bytes, [&](State& driver) {
    char* target = driver.memory.data(to, bytes);
    const char* source = driver.memory.data(from, bytes);
    if (!target || !source || (to < from + bytes && from < to + bytes))
      return CUDA_ERROR_INVALID_VALUE;
    return driver.enqueue(stream, [=] { std::memcpy(target, source, bytes); });
  });
}

EXPORT CUresult cuPointerGetAttribute(void* out, CUpointer_attribute attribute,
                                      CUdeviceptr address) {
  return after_init([&](State& driver) {
    const Allocation* allocation = driver.memory.find(address, 1);
    if (!allocation) return CUDA_ERROR_INVALID_VALUE;
    switch (attribute) {
      case CU_POINTER_ATTRIBUTE_CONTEXT:
        return give(static_cast<CUcontext*>(out), driver.context());
      case CU_POINTER_ATTRIBUTE_MEMORY_TYPE:
        return give(static_cast<unsigned*>(out), CU_MEMORYTYPE_DEVICE);
      case CU_POINTER_ATTRIBUTE_DEVICE_POINTER:
        return give(static_cast<CUdeviceptr*>(out), address);
      case CU_POINTER_ATTRIBUTE_IS_MANAGED:
      case CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL:
        return give(static_cast<int*>(out), 0);
      case CU_POINTER_ATTRIBUTE_RANGE_START_ADDR:
        return give(static_cast<CUdeviceptr*>(out), allocation->address);
      case CU_POINTER_ATTRIBUTE_RANGE_SIZE:
        return give(static_cast<size_t*>(out), allocation->bytes);
      default:
        return CUDA_ERROR_NOT_SUPPORTED;
    }
  });
}
