#include <cstdio>
#include <new>

#include "cpu/block.h"
#include "cpu/compiler.h"
#include "cpu/module.h"
#include "cuda/cuda_device.h"
#include "cuda/discovery.h"
#include "device.h"
#include "error.h"
#include "warpsmith.h"

using namespace warpsmith;

// Members are destroyed in reverse order, so a device goes after what it made.
struct ws_device {
  std::shared_ptr<Device> device;
};

struct ws_memory {
  std::shared_ptr<Device> device;
  std::unique_ptr<Memory> memory;
};

struct ws_program {
  std::shared_ptr<Device> device;
  std::unique_ptr<Program> program;
};

namespace {

// Fixed in size, so that reporting a failure cannot itself fail.
thread_local char last_error[8192];

ws_status fail(ws_status status, const char* message) noexcept {
  std::snprintf(last_error, sizeof last_error, "%s", message);
  return status;
}

template <typename Body>
ws_status guarded(Body body) noexcept {
  try {
    body();
    return WS_OK;
  } catch (const Error& error) {
    return fail(error.status, error.what());
  } catch (const std::bad_alloc&) {
    return fail(WS_ERROR_OUT_OF_MEMORY, "The host is out of memory.");
  } catch (const std::exception& error) {
    return fail(WS_ERROR_DEVICE, error.what());
  } catch (...) {
    return fail(WS_ERROR_DEVICE, "The native core failed with an unknown exception.");
  }
}

void require(bool condition, const char* message) {
  if (!condition) throw Error(WS_ERROR_ARGUMENT, message);
}

template <typename... Pointers>
void require_pointers(Pointers... pointers) {
  require((... && (pointers != nullptr)), "A required pointer is NULL.");
}

char* address_of_range(const ws_memory& handle, uint64_t offset, uint64_t bytes) {
  const uint64_t size = handle.memory->bytes();
  require(offset <= size && bytes <= size - offset, "A copy reaches past the end of the memory.");
  return static_cast<char*>(handle.memory->address()) + offset;
}

cuda::CudaDevice* as_cuda(const ws_device* device) {
  return device ? dynamic_cast<cuda::CudaDevice*>(device->device.get()) : nullptr;
}

cuda::CudaDevice& require_cuda(const ws_device* device) {
  require(as_cuda(device), "The device must be a CUDA device.");
  return *as_cuda(device);
}

class BorrowedMemory final : public Memory {
 public:
  BorrowedMemory(void* address, uint64_t bytes) : address_(address), bytes_(bytes) {}
  void* address() const override { return address_; }
  uint64_t bytes() const override { return bytes_; }
  void resize(uint64_t) override { require(false, "Borrowed memory cannot be resized."); }

 private:
  void* address_;
  uint64_t bytes_;
};

}  // namespace

uint32_t ws_abi(void) { return WS_ABI; }

const char* ws_last_error(void) { return last_error; }

ws_status ws_device_open(const char* kind, const ws_device_options* options, ws_device** device) {
  return guarded([&] {
    require_pointers(kind, device);
    const std::string name = kind;
    require(name == "cpu" || name == "cuda", "The kind of device must be cpu or cuda.");
    const auto open = name == "cpu" ? open_cpu_device : open_cuda_device;
    *device = new ws_device{open(options ? *options : ws_device_options{})};
  });
}

ws_status ws_device_describe(const ws_device* device, ws_device_info* info) {
  return guarded([&] {
    require_pointers(device, info);
    *info = device->device->info();
  });
}

ws_status ws_device_synchronize(ws_device* device) {
  return guarded([&] {
    require_pointers(device);
    device->device->synchronize();
  });
}

uint32_t ws_device_lost(const ws_device* device) { return device && device->device->lost(); }

void ws_device_release(ws_device* device) { delete device; }

ws_status ws_memory_allocate(ws_device* device, uint64_t bytes, ws_memory** memory) {
  return guarded([&] {
    require_pointers(device, memory);
    *memory = new ws_memory{device->device, device->device->allocate(bytes)};
  });
}

ws_status ws_memory_borrow(ws_device* device, void* address, uint64_t bytes, ws_memory** memory) {
  return guarded([&] {
    require_pointers(device, memory);
    if (bytes > 0) {
      require_pointers(address);
      device->device->check_addressable(address, bytes);
    }
    *memory = new ws_memory{device->device, std::make_unique<BorrowedMemory>(address, bytes)};
  });
}

ws_status ws_memory_resize(ws_memory* memory, uint64_t bytes) {
  return guarded([&] {
    require_pointers(memory);
    memory->memory->resize(bytes);
  });
}

ws_status ws_memory_clear(ws_memory* memory) {
  return guarded([&] {
    require_pointers(memory);
    const uint64_t bytes = memory->memory->bytes();
    if (bytes > 0) memory->device->zero(memory->memory->address(), bytes);
  });
}

ws_status ws_memory_read(const ws_memory* memory, uint64_t offset, void* target, uint64_t bytes) {
  return guarded([&] {
    if (bytes == 0) return;
    require_pointers(memory, target);
    memory->device->copy_to_host(target, address_of_range(*memory, offset, bytes), bytes);
  });
}

ws_status ws_memory_write(ws_memory* memory, uint64_t offset, const void* source, uint64_t bytes) {
  return guarded([&] {
    if (bytes == 0) return;
    require_pointers(memory, source);
    memory->device->copy_from_host(address_of_range(*memory, offset, bytes), source, bytes);
  });
}

uint64_t ws_memory_bytes(const ws_memory* memory) { return memory ? memory->memory->bytes() : 0; }

void* ws_memory_address(const ws_memory* memory) {
  if (!memory) return nullptr;
  memory->memory->mark_shared();
  return memory->memory->address();
}

void ws_memory_release(ws_memory* memory) { delete memory; }

void ws_host_advise_huge_pages(void* address, uint64_t bytes) { advise_huge_pages(address, bytes); }

ws_status ws_program_load(ws_device* device, const char* source, const char* prebuilt_folder,
                          ws_program** program) {
  return guarded([&] {
    require_pointers(device, source, program);
    auto loaded = device->device->load(source, prebuilt_folder ? prebuilt_folder : "");
    *program = new ws_program{device->device, std::move(loaded)};
  });
}

void ws_program_release(ws_program* program) { delete program; }

ws_status ws_program_launch(ws_program* program, const ws_launch* launch) {
  return guarded([&] {
    require_pointers(program, launch);
    require_pointers(launch->kernel);
    if (launch->buffer_count > 0) require_pointers(launch->buffers);
    if (launch->scalar_count > 0) require_pointers(launch->scalars);
    std::vector<void*> addresses(launch->buffer_count);
    for (uint32_t i = 0; i < launch->buffer_count; i++) {
      const ws_memory* buffer = launch->buffers[i];
      require_pointers(buffer);
      require(buffer->device == program->device, "A buffer belongs to another device.");
      addresses[i] = buffer->memory->address();
    }
    if (launch->count > 0) program->program->launch(*launch, addresses);
  });
}

const char* ws_cpu_isa(uint32_t index) {
  const Isa* isa = isa_at(index);
  return isa ? isa->name : nullptr;
}

ws_status ws_cpu_prebuild(const char* source, const char* isa, const char* folder,
                          char file_name[WS_FILE_NAME_BYTES]) {
  return guarded([&] {
    require_pointers(source, isa, folder, file_name);
    const std::string name = prebuild_module(Compiler(), source, isa_named(isa), folder);
    std::snprintf(file_name, WS_FILE_NAME_BYTES, "%s", name.c_str());
  });
}

ws_status ws_cpu_compiler_version(char* version, size_t capacity) {
  return guarded([&] {
    require_pointers(version);
    std::snprintf(version, capacity, "%s", Compiler().version().c_str());
  });
}

ws_status ws_cuda_stream(const ws_device* device, uintptr_t* stream) {
  return guarded([&] {
    require_pointers(stream);
    *stream = reinterpret_cast<uintptr_t>(require_cuda(device).stream());
  });
}

ws_status ws_cuda_wait_for_stream(ws_device* device, uintptr_t stream) {
  return guarded([&] {
    cuda::CudaDevice& own = require_cuda(device);
    own.order(reinterpret_cast<cuda::Stream>(stream), own.stream());
  });
}

ws_status ws_cuda_make_stream_wait(ws_device* device, uintptr_t stream) {
  return guarded([&] {
    cuda::CudaDevice& own = require_cuda(device);
    own.order(own.stream(), reinterpret_cast<cuda::Stream>(stream));
  });
}

uint64_t ws_cuda_surplus_bytes(const ws_device* device) {
  return as_cuda(device) ? as_cuda(device)->surplus_bytes() : 0;
}

ws_status ws_cuda_empty_pool(ws_device* device) {
  return guarded([&] { require_cuda(device).empty_pool(); });
}

ws_status ws_cuda_compile(const ws_device_options* options, const char* source, uint32_t capability,
                          ws_cuda_module* module) {
  return guarded([&] {
    require_pointers(source, module);
    thread_local cuda::Compiled compiled;
    thread_local std::string target;
    const auto nvrtc = cuda::find_nvrtc(options ? *options : ws_device_options{}, capability, 0);
    compiled = nvrtc.compile(source);
    target = nvrtc.target();
    *module = {target.c_str(), compiled.log.c_str(), compiled.image.data(), compiled.image.size()};
  });
}
