// The C interface of Warpsmith's native core.
//
// Every function may be called from any thread, and none throws. Handles may be released in any
// order, since memories and programs keep their device alive. A handle must not be released, nor a
// memory resized, while another thread is using it. Strings are UTF-8.
//
// On CUDA, work is queued in call order on one stream, and a kernel's fault is reported by a later
// call: ws_device_synchronize at the latest. The caller's current context is left as it was. In a
// forked child every call on a CUDA device fails, except the releases.
#ifndef WARPSMITH_H
#define WARPSMITH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WS_API __attribute__((visibility("default")))

#define WS_ABI 2u
// Room for a built module's file name and its terminator.
#define WS_FILE_NAME_BYTES 80u

typedef enum ws_status {
  WS_OK = 0,
  WS_ERROR_ARGUMENT = 1,
  WS_ERROR_OUT_OF_MEMORY = 2,
  WS_ERROR_DEVICE_LIMIT = 3,
  WS_ERROR_DEVICE_UNAVAILABLE = 4,
  WS_ERROR_DEVICE = 5,
  WS_ERROR_COMPILE = 6
} ws_status;

typedef struct ws_device ws_device;
typedef struct ws_memory ws_memory;
typedef struct ws_program ws_program;

// The WS_ABI that the library was built with.
WS_API uint32_t ws_abi(void);
// Why the calling thread's last call failed. Valid until its next call.
WS_API const char* ws_last_error(void);

// Zero or NULL selects a field's default.
typedef struct ws_device_options {
  // CPU.
  uint32_t threads;
  const char* isa;
  // CUDA.
  uint32_t index;
  // Nonzero ignores `driver` and WARPSMITH_CUDA_DRIVER, as an automatic choice of device must.
  uint32_t system_driver;
  // Paths of libraries. The defaults are WARPSMITH_CUDA_DRIVER and WARPSMITH_NVRTC, else a search.
  const char* driver;
  const char* nvrtc;
  // Absolute folders to search first, ended by NULL. Each may hold NVRTC, or be a site-packages.
  const char* const* nvrtc_folders;
} ws_device_options;

// The strings live as long as the device.
typedef struct ws_device_info {
  const char* name;
  // On CUDA, what kernels are compiled for, such as "sm_86".
  const char* isa;
  uint32_t threads;
  uint32_t index;
  // On CUDA, the versions in use, for people to read.
  const char* detail;
} ws_device_info;

// `kind` is "cpu" or "cuda". The environment is read here, once. The message of
// WS_ERROR_DEVICE_UNAVAILABLE is the cause, then the remedy on a line of its own.
WS_API ws_status ws_device_open(const char* kind, const ws_device_options* options,
                                ws_device** device);
WS_API ws_status ws_device_describe(const ws_device* device, ws_device_info* info);
// Waits for all queued work.
WS_API ws_status ws_device_synchronize(ws_device* device);
// Nonzero once the device has failed for good.
WS_API uint32_t ws_device_lost(const ws_device* device);
WS_API void ws_device_release(ws_device* device);

// Zero-filled and 64-byte aligned.
WS_API ws_status ws_memory_allocate(ws_device* device, uint64_t bytes, ws_memory** memory);
// Wraps memory that the device can address, with no copy. The caller keeps it alive until the
// work queued on it has run. On CUDA it is checked to lie in one allocation on this device.
WS_API ws_status ws_memory_borrow(ws_device* device, void* address, uint64_t bytes,
                                  ws_memory** memory);
// Keeps the common prefix and zero-fills the rest. On failure the memory is unchanged.
WS_API ws_status ws_memory_resize(ws_memory* memory, uint64_t bytes);
WS_API ws_status ws_memory_clear(ws_memory* memory);
// Reads and writes have finished with the host's memory when they return.
WS_API ws_status ws_memory_read(const ws_memory* memory, uint64_t offset, void* target,
                                uint64_t bytes);
WS_API ws_status ws_memory_write(ws_memory* memory, uint64_t offset, const void* source,
                                 uint64_t bytes);
WS_API uint64_t ws_memory_bytes(const ws_memory* memory);
// In the device's address space. A resize may change it. On CUDA, memory whose address has been
// asked for is never reused, and is freed only after the work queued on every stream.
WS_API void* ws_memory_address(const ws_memory* memory);
// Waits for the device only if this is the last handle that keeps it alive.
WS_API void ws_memory_release(ws_memory* memory);

// Asks for huge pages inside a host array that has not been touched yet. Only a hint.
WS_API void ws_host_advise_huge_pages(void* address, uint64_t bytes);

// Looks in `prebuilt_folder` (which may be NULL), then in the user's cache, and else compiles.
WS_API ws_status ws_program_load(ws_device* device, const char* source, const char* prebuilt_folder,
                                 ws_program** program);
WS_API void ws_program_release(ws_program* program);

typedef struct ws_launch {
  const char* kernel;
  ws_memory* const* buffers;
  // Bit patterns, in signature order.
  const uint32_t* scalars;
  uint32_t buffer_count;
  uint32_t scalar_count;
  uint32_t count;
  // The shape of the grid, on devices that have one.
  uint32_t group_size;
  uint32_t items_per_group;
  uint32_t cooperative;
} ws_launch;

// On the CPU, returns when the kernel has run. The caller answers for matching its signature.
WS_API ws_status ws_program_launch(ws_program* program, const ws_launch* launch);

// This architecture's instruction sets, widest first; NULL past the last.
WS_API const char* ws_cpu_isa(uint32_t index);
// Builds a module into `folder` with warnings as errors, unless a sound one is there.
WS_API ws_status ws_cpu_prebuild(const char* source, const char* isa, const char* folder,
                                 char file_name[WS_FILE_NAME_BYTES]);
// The first line of the C++ compiler's `--version`, cut to `capacity` bytes with its terminator.
WS_API ws_status ws_cpu_compiler_version(char* version, size_t capacity);

// Streams are CUstream handles of the device's primary context, numbered as in DLPack and
// __cuda_array_interface__: 1 (or 0) is the legacy stream, and 2 the calling thread's own.
WS_API ws_status ws_cuda_stream(const ws_device* device, uintptr_t* stream);
// The device's later work runs after the work now on `stream`. The host does not wait.
WS_API ws_status ws_cuda_wait_for_stream(ws_device* device, uintptr_t stream);
// Later work on `stream` runs after the device's work so far. The host does not wait.
WS_API ws_status ws_cuda_make_stream_wait(ws_device* device, uintptr_t stream);

// Released bytes that the pool will not keep; 0 on other devices. The next ws_device_synchronize
// returns them to the driver, so call that after a release if this is not 0.
WS_API uint64_t ws_cuda_surplus_bytes(const ws_device* device);
// Returns all released memory to the driver.
WS_API ws_status ws_cuda_empty_pool(ws_device* device);

typedef struct ws_cuda_module {
  // "sm_XY" for a cubin, "compute_XY" for PTX.
  const char* target;
  const char* log;
  const void* image;
  uint64_t image_bytes;
} ws_cuda_module;

// Compiles as a device of that compute capability (86 for 8.6) would, with no driver and no cache.
// The result is valid until the calling thread compiles again.
WS_API ws_status ws_cuda_compile(const ws_device_options* options, const char* source,
                                 uint32_t capability, ws_cuda_module* module);

#ifdef __cplusplus
}
#endif

#endif
