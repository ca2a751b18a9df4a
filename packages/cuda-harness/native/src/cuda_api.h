// The part of cuda.h and nvrtc.h that the harness implements, so that it builds without a toolkit.
// A test compiles the sources with HARNESS_REAL_HEADERS, which checks each signature and number.
#pragma once

#include <cstddef>

#define EXPORT extern "C" __attribute__((visibility("default")))

#define DRIVER_RESULTS(X)                                                         \
  X(CUDA_SUCCESS, 0, "no error")                                                  \
  X(CUDA_ERROR_INVALID_VALUE, 1, "invalid argument")                              \
  X(CUDA_ERROR_OUT_OF_MEMORY, 2, "out of memory")                                 \
  X(CUDA_ERROR_NOT_INITIALIZED, 3, "cuInit has not been called")                  \
  X(CUDA_ERROR_INVALID_DEVICE, 101, "invalid device ordinal")                     \
  X(CUDA_ERROR_INVALID_IMAGE, 200, "the image is invalid")                        \
  X(CUDA_ERROR_INVALID_CONTEXT, 201, "the thread has no valid context")           \
  X(CUDA_ERROR_NO_BINARY_FOR_GPU, 209, "the image is for another architecture")   \
  X(CUDA_ERROR_INVALID_HANDLE, 400, "invalid resource handle")                    \
  X(CUDA_ERROR_NOT_FOUND, 500, "named symbol not found")                          \
  X(CUDA_ERROR_ILLEGAL_ADDRESS, 700, "a kernel accessed an illegal address")      \
  X(CUDA_ERROR_LAUNCH_TIMEOUT, 702, "a kernel did not finish")                    \
  X(CUDA_ERROR_ILLEGAL_INSTRUCTION, 715, "a kernel misused an instruction")       \
  X(CUDA_ERROR_MISALIGNED_ADDRESS, 716, "a kernel accessed a misaligned address") \
  X(CUDA_ERROR_LAUNCH_FAILED, 719, "a kernel failed")                             \
  X(CUDA_ERROR_NOT_SUPPORTED, 801, "the harness does not support this")

#define DEVICE_ATTRIBUTES(X)                              \
  X(CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, 1, )       \
  X(CU_DEVICE_ATTRIBUTE_MAX_BLOCK_DIM_X, 2, )             \
  X(CU_DEVICE_ATTRIBUTE_MAX_GRID_DIM_X, 5, )              \
  X(CU_DEVICE_ATTRIBUTE_MAX_SHARED_MEMORY_PER_BLOCK, 8, ) \
  X(CU_DEVICE_ATTRIBUTE_WARP_SIZE, 10, )                  \
  X(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, 16, )       \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_MODE, 20, )               \
  X(CU_DEVICE_ATTRIBUTE_UNIFIED_ADDRESSING, 41, )         \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 75, )   \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 76, )

#define POINTER_ATTRIBUTES(X)                    \
  X(CU_POINTER_ATTRIBUTE_CONTEXT, 1, )           \
  X(CU_POINTER_ATTRIBUTE_MEMORY_TYPE, 2, )       \
  X(CU_POINTER_ATTRIBUTE_DEVICE_POINTER, 3, )    \
  X(CU_POINTER_ATTRIBUTE_IS_MANAGED, 8, )        \
  X(CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL, 9, )    \
  X(CU_POINTER_ATTRIBUTE_RANGE_START_ADDR, 11, ) \
  X(CU_POINTER_ATTRIBUTE_RANGE_SIZE, 12, )

#define OTHER_CONSTANTS(X)     \
  X(CU_MEMORYTYPE_DEVICE, 2, ) \
  X(CU_STREAM_NON_BLOCKING, 1, )

#define NVRTC_RESULTS(X)              \
  X(NVRTC_SUCCESS, 0, )               \
  X(NVRTC_ERROR_INVALID_INPUT, 3, )   \
  X(NVRTC_ERROR_INVALID_PROGRAM, 4, ) \
  X(NVRTC_ERROR_INVALID_OPTION, 5, )  \
  X(NVRTC_ERROR_COMPILATION, 6, )

#ifdef HARNESS_REAL_HEADERS

#include <cuda.h>
#include <nvrtc.h>

#define SAME_NUMBER(name, number, text) static_assert(name == number);
DRIVER_RESULTS(SAME_NUMBER)
DEVICE_ATTRIBUTES(SAME_NUMBER)
POINTER_ATTRIBUTES(SAME_NUMBER)
OTHER_CONSTANTS(SAME_NUMBER)
NVRTC_RESULTS(SAME_NUMBER)

#else

#define ENUMERATOR(name, number, text) name = number,
enum CUresult : int { DRIVER_RESULTS(ENUMERATOR) };
enum CUdevice_attribute : int { DEVICE_ATTRIBUTES(ENUMERATOR) };
enum CUpointer_attribute : int { POINTER_ATTRIBUTES(ENUMERATOR) };
enum { OTHER_CONSTANTS(ENUMERATOR) };
enum nvrtcResult : int { NVRTC_RESULTS(ENUMERATOR) };

using CUdevice = int;
using CUdeviceptr = unsigned long long;
using CUcontext = struct CUctx_st*;
using CUstream = struct CUstream_st*;
using CUevent = struct CUevent_st*;
using CUmodule = struct CUmod_st*;
using CUfunction = struct CUfunc_st*;
using nvrtcProgram = struct _nvrtcProgram*;

#endif
