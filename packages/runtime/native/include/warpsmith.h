// The C interface of Warpsmith's native core.
//
// Every function may be called from any thread, and none throws. Handles may be released in any
// order, since memories and programs keep their device alive. A handle must not be released, nor a
// memory resized, while another thread is using it. Strings are UTF-8.
#ifndef WARPSMITH_H
#define WARPSMITH_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WS_API __attribute__((visibility("default")))

#define WS_ABI 1u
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
  uint32_t threads;
  const char* isa;
} ws_device_options;

// The strings live as long as the device.
typedef struct ws_device_info {
  const char* name;
  const char* isa;
  uint32_t threads;
} ws_device_info;

// `kind` is "cpu" or "cuda". The environment is read here, once.
WS_API ws_status ws_device_open(const char* kind, const ws_device_options* options,
                                ws_device** device);
WS_API ws_status ws_device_describe(const ws_device* device, ws_device_info* info);
WS_API void ws_device_release(ws_device* device);

// Zero-filled and 64-byte aligned.
WS_API ws_status ws_memory_allocate(ws_device* device, uint64_t bytes, ws_memory** memory);
// Wraps memory that the device can address, with no copy. The caller keeps it alive.
WS_API ws_status ws_memory_borrow(ws_device* device, void* address, uint64_t bytes,
                                  ws_memory** memory);
// Keeps the common prefix and zero-fills the rest. On failure the memory is unchanged.
WS_API ws_status ws_memory_resize(ws_memory* memory, uint64_t bytes);
WS_API ws_status ws_memory_clear(ws_memory* memory);
WS_API ws_status ws_memory_read(const ws_memory* memory, uint64_t offset, void* target,
                                uint64_t bytes);
WS_API ws_status ws_memory_write(ws_memory* memory, uint64_t offset, const void* source,
                                 uint64_t bytes);
WS_API uint64_t ws_memory_bytes(const ws_memory* memory);
// In the device's address space. A resize may change it.
WS_API void* ws_memory_address(const ws_memory* memory);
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

// Returns when the kernel has run. The caller answers for matching the kernel's signature.
WS_API ws_status ws_program_launch(ws_program* program, const ws_launch* launch);

// This architecture's instruction sets, widest first; NULL past the last.
WS_API const char* ws_cpu_isa(uint32_t index);
// Builds a module into `folder` with warnings as errors, unless a sound one is there.
WS_API ws_status ws_cpu_prebuild(const char* source, const char* isa, const char* folder,
                                 char file_name[WS_FILE_NAME_BYTES]);
// The first line of the C++ compiler's `--version`, cut to `capacity` bytes with its terminator.
WS_API ws_status ws_cpu_compiler_version(char* version, size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
