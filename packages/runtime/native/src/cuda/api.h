// The parts of cuda.h and nvrtc.h that we use, so that building needs no toolkit. A test holds
// every list below against the real headers.
#pragma once

#include <cstddef>

// The same tags as NVIDIA's, so that the handles are the same types.
struct CUctx_st;
struct CUevent_st;
struct CUfunc_st;
struct CUmod_st;
struct CUstream_st;
struct _nvrtcProgram;

namespace warpsmith::cuda {

using ContextHandle = CUctx_st*;
using Event = CUevent_st*;
using Function = CUfunc_st*;
using Module = CUmod_st*;
using Stream = CUstream_st*;
using NvrtcProgram = _nvrtcProgram*;
using Address = unsigned long long;

enum class Result : unsigned {};
enum class DeviceAttribute : unsigned {};
enum class PointerAttribute : unsigned {};
enum class NvrtcResult : unsigned {};

// X(type, our name, NVIDIA's name, value)
#define WS_CUDA_CONSTANTS(X)                                                              \
  X(Result, success, CUDA_SUCCESS, 0)                                                     \
  X(Result, invalid_value, CUDA_ERROR_INVALID_VALUE, 1)                                   \
  X(Result, out_of_memory, CUDA_ERROR_OUT_OF_MEMORY, 2)                                   \
  X(Result, not_initialized, CUDA_ERROR_NOT_INITIALIZED, 3)                               \
  X(Result, no_device, CUDA_ERROR_NO_DEVICE, 100)                                         \
  X(Result, invalid_image, CUDA_ERROR_INVALID_IMAGE, 200)                                 \
  X(Result, no_binary_for_gpu, CUDA_ERROR_NO_BINARY_FOR_GPU, 209)                         \
  X(Result, ecc_uncorrectable, CUDA_ERROR_ECC_UNCORRECTABLE, 214)                         \
  X(Result, invalid_ptx, CUDA_ERROR_INVALID_PTX, 218)                                     \
  X(Result, nvlink_uncorrectable, CUDA_ERROR_NVLINK_UNCORRECTABLE, 220)                   \
  X(Result, jit_compiler_not_found, CUDA_ERROR_JIT_COMPILER_NOT_FOUND, 221)               \
  X(Result, unsupported_ptx_version, CUDA_ERROR_UNSUPPORTED_PTX_VERSION, 222)             \
  X(Result, jit_compilation_disabled, CUDA_ERROR_JIT_COMPILATION_DISABLED, 223)           \
  X(Result, contained, CUDA_ERROR_CONTAINED, 226)                                         \
  X(Result, invalid_source, CUDA_ERROR_INVALID_SOURCE, 300)                               \
  X(Result, not_found, CUDA_ERROR_NOT_FOUND, 500)                                         \
  X(Result, illegal_address, CUDA_ERROR_ILLEGAL_ADDRESS, 700)                             \
  X(Result, launch_out_of_resources, CUDA_ERROR_LAUNCH_OUT_OF_RESOURCES, 701)             \
  X(Result, launch_timeout, CUDA_ERROR_LAUNCH_TIMEOUT, 702)                               \
  X(Result, context_is_destroyed, CUDA_ERROR_CONTEXT_IS_DESTROYED, 709)                   \
  X(Result, assertion_failed, CUDA_ERROR_ASSERT, 710)                                     \
  X(Result, hardware_stack_error, CUDA_ERROR_HARDWARE_STACK_ERROR, 714)                   \
  X(Result, illegal_instruction, CUDA_ERROR_ILLEGAL_INSTRUCTION, 715)                     \
  X(Result, misaligned_address, CUDA_ERROR_MISALIGNED_ADDRESS, 716)                       \
  X(Result, invalid_address_space, CUDA_ERROR_INVALID_ADDRESS_SPACE, 717)                 \
  X(Result, invalid_pc, CUDA_ERROR_INVALID_PC, 718)                                       \
  X(Result, launch_failed, CUDA_ERROR_LAUNCH_FAILED, 719)                                 \
  X(Result, tensor_memory_leak, CUDA_ERROR_TENSOR_MEMORY_LEAK, 721)                       \
  X(Result, mps_client_terminated, CUDA_ERROR_MPS_CLIENT_TERMINATED, 810)                 \
  X(Result, capture_unsupported, CUDA_ERROR_STREAM_CAPTURE_UNSUPPORTED, 900)              \
  X(Result, external_device, CUDA_ERROR_EXTERNAL_DEVICE, 911)                             \
  X(DeviceAttribute, max_threads_per_block, CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, 1) \
  X(DeviceAttribute, max_grid_dim_x, CU_DEVICE_ATTRIBUTE_MAX_GRID_DIM_X, 5)               \
  X(DeviceAttribute, capability_major, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 75)  \
  X(DeviceAttribute, capability_minor, CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 76)  \
  X(PointerAttribute, memory_type, CU_POINTER_ATTRIBUTE_MEMORY_TYPE, 2)                   \
  X(PointerAttribute, device_ordinal, CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL, 9)             \
  X(PointerAttribute, range_start, CU_POINTER_ATTRIBUTE_RANGE_START_ADDR, 11)             \
  X(PointerAttribute, range_size, CU_POINTER_ATTRIBUTE_RANGE_SIZE, 12)                    \
  X(unsigned, memory_type_device, CU_MEMORYTYPE_DEVICE, 2)                                \
  X(unsigned, stream_non_blocking, CU_STREAM_NON_BLOCKING, 1)                             \
  X(unsigned, event_disable_timing, CU_EVENT_DISABLE_TIMING, 2)                           \
  X(NvrtcResult, nvrtc_success, NVRTC_SUCCESS, 0)                                         \
  X(NvrtcResult, nvrtc_out_of_memory, NVRTC_ERROR_OUT_OF_MEMORY, 1)

// X(our name, the name in NVIDIA's manual, the symbol that it stands for, parameters)
#define WS_DRIVER_FUNCTIONS(X)                                                                   \
  X(init, cuInit, cuInit, (unsigned))                                                            \
  X(get_version, cuDriverGetVersion, cuDriverGetVersion, (int*))                                 \
  X(error_name, cuGetErrorName, cuGetErrorName, (Result, const char**))                          \
  X(error_string, cuGetErrorString, cuGetErrorString, (Result, const char**))                    \
  X(device_count, cuDeviceGetCount, cuDeviceGetCount, (int*))                                    \
  X(device_get, cuDeviceGet, cuDeviceGet, (int*, int))                                           \
  X(device_name, cuDeviceGetName, cuDeviceGetName, (char*, int, int))                            \
  X(device_attribute, cuDeviceGetAttribute, cuDeviceGetAttribute, (int*, DeviceAttribute, int))  \
  X(device_memory, cuDeviceTotalMem, cuDeviceTotalMem_v2, (size_t*, int))                        \
  X(context_retain, cuDevicePrimaryCtxRetain, cuDevicePrimaryCtxRetain, (ContextHandle*, int))   \
  X(context_release, cuDevicePrimaryCtxRelease, cuDevicePrimaryCtxRelease_v2, (int))             \
  X(context_push, cuCtxPushCurrent, cuCtxPushCurrent_v2, (ContextHandle))                        \
  X(context_pop, cuCtxPopCurrent, cuCtxPopCurrent_v2, (ContextHandle*))                          \
  X(context_synchronize, cuCtxSynchronize, cuCtxSynchronize, ())                                 \
  X(stream_create, cuStreamCreate, cuStreamCreate, (Stream*, unsigned))                          \
  X(stream_destroy, cuStreamDestroy, cuStreamDestroy_v2, (Stream))                               \
  X(stream_synchronize, cuStreamSynchronize, cuStreamSynchronize, (Stream))                      \
  X(stream_wait, cuStreamWaitEvent, cuStreamWaitEvent, (Stream, Event, unsigned))                \
  X(event_create, cuEventCreate, cuEventCreate, (Event*, unsigned))                              \
  X(event_record, cuEventRecord, cuEventRecord, (Event, Stream))                                 \
  X(event_destroy, cuEventDestroy, cuEventDestroy_v2, (Event))                                   \
  X(allocate, cuMemAlloc, cuMemAlloc_v2, (Address*, size_t))                                     \
  X(free, cuMemFree, cuMemFree_v2, (Address))                                                    \
  X(fill, cuMemsetD8Async, cuMemsetD8Async, (Address, unsigned char, size_t, Stream))            \
  X(upload, cuMemcpyHtoDAsync, cuMemcpyHtoDAsync_v2, (Address, const void*, size_t, Stream))     \
  X(download, cuMemcpyDtoHAsync, cuMemcpyDtoHAsync_v2, (void*, Address, size_t, Stream))         \
  X(copy, cuMemcpyDtoDAsync, cuMemcpyDtoDAsync_v2, (Address, Address, size_t, Stream))           \
  X(pointer_attribute, cuPointerGetAttribute, cuPointerGetAttribute,                             \
    (void*, PointerAttribute, Address))                                                          \
  X(module_load, cuModuleLoadData, cuModuleLoadData, (Module*, const void*))                     \
  X(module_unload, cuModuleUnload, cuModuleUnload, (Module))                                     \
  X(module_function, cuModuleGetFunction, cuModuleGetFunction, (Function*, Module, const char*)) \
  X(launch, cuLaunchKernel, cuLaunchKernel,                                                      \
    (Function, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, Stream,     \
     void**, void**))

// X(our name, symbol, result, parameters)
#define WS_NVRTC_FUNCTIONS(X)                                                               \
  X(get_version, nvrtcVersion, NvrtcResult, (int*, int*))                                   \
  X(error_string, nvrtcGetErrorString, const char*, (NvrtcResult))                          \
  X(architecture_count, nvrtcGetNumSupportedArchs, NvrtcResult, (int*))                     \
  X(get_architectures, nvrtcGetSupportedArchs, NvrtcResult, (int*))                         \
  X(create, nvrtcCreateProgram, NvrtcResult,                                                \
    (NvrtcProgram*, const char*, const char*, int, const char* const*, const char* const*)) \
  X(destroy, nvrtcDestroyProgram, NvrtcResult, (NvrtcProgram*))                             \
  X(compile, nvrtcCompileProgram, NvrtcResult, (NvrtcProgram, int, const char* const*))     \
  X(log_size, nvrtcGetProgramLogSize, NvrtcResult, (NvrtcProgram, size_t*))                 \
  X(log, nvrtcGetProgramLog, NvrtcResult, (NvrtcProgram, char*))                            \
  X(cubin_size, nvrtcGetCUBINSize, NvrtcResult, (NvrtcProgram, size_t*))                    \
  X(cubin, nvrtcGetCUBIN, NvrtcResult, (NvrtcProgram, char*))                               \
  X(ptx_size, nvrtcGetPTXSize, NvrtcResult, (NvrtcProgram, size_t*))                        \
  X(ptx, nvrtcGetPTX, NvrtcResult, (NvrtcProgram, char*))

#define WS_DECLARE(Type, name, theirs, value) constexpr Type name{value};
WS_CUDA_CONSTANTS(WS_DECLARE)
#undef WS_DECLARE

struct DriverApi {
#define WS_DECLARE(name, documented, symbol, parameters) Result(*name) parameters;
  WS_DRIVER_FUNCTIONS(WS_DECLARE)
#undef WS_DECLARE
};

struct NvrtcApi {
#define WS_DECLARE(name, symbol, Returned, parameters) Returned(*name) parameters;
  WS_NVRTC_FUNCTIONS(WS_DECLARE)
#undef WS_DECLARE
};

}  // namespace warpsmith::cuda
