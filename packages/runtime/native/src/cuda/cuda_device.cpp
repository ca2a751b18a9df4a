#include "cuda_device.h"

#include <algorithm>
#include <cstdio>

#include "discovery.h"
#include "library.h"
#include "program.h"

namespace warpsmith::cuda {
namespace {

static_assert(sizeof(void*) == sizeof(Address), "CUDA needs a 64-bit host.");

Address to_address(const void* pointer) { return reinterpret_cast<uintptr_t>(pointer); }

void queue_zeros(Context& context, Address address, uint64_t bytes) {
  if (bytes == 0) return;
  context.check(context.driver.fill(address, 0, bytes, context.stream()), "cuMemsetD8Async");
}

class CudaMemory final : public Memory {
 public:
  // Needs a Scope.
  CudaMemory(Context& context, Pool& pool, uint64_t bytes)
      : context_(context), pool_(pool), lease_(pool, bytes), bytes_(bytes) {
    queue_zeros(context, lease_.address(), bytes);
  }

  void* address() const override { return reinterpret_cast<void*>(lease_.address()); }
  uint64_t bytes() const override { return bytes_; }
  void mark_shared() override { lease_.mark_shared(); }

  void resize(uint64_t bytes) override {
    const Context::Scope scope(context_);
    if (lease_.suits(bytes)) {
      if (bytes > bytes_) queue_zeros(context_, lease_.address() + bytes_, bytes - bytes_);
    } else {
      try {
        move_to_new_block(bytes);
      } catch (const Error& error) {
        // Shrinking is how a caller recovers from a full device, so it must not need room.
        if (error.status != WS_ERROR_OUT_OF_MEMORY || bytes > bytes_) throw;
      }
    }
    bytes_ = bytes;
  }

 private:
  void move_to_new_block(uint64_t bytes) {
    Pool::Lease next(pool_, bytes);
    const uint64_t kept = std::min(bytes, bytes_);
    if (kept > 0) {
      context_.check(
          context_.driver.copy(next.address(), lease_.address(), kept, context_.stream()),
          "cuMemcpyDtoDAsync");
    }
    queue_zeros(context_, next.address() + kept, bytes - kept);
    lease_.swap(next);
  }

  Context& context_;
  Pool& pool_;
  Pool::Lease lease_;
  uint64_t bytes_;
};

}  // namespace

CudaDevice::CudaDevice(const Driver& driver, const Gpu& gpu, const Nvrtc& nvrtc)
    : nvrtc_(nvrtc),
      detail_("compute capability " + capability_text(gpu.capability) + ", driver for CUDA " +
              version_text(driver.version) + ", NVRTC " + version_text(nvrtc.version())),
      context_(driver, gpu),
      pool_(context_) {}

ws_device_info CudaDevice::info() const {
  const Gpu& gpu = context_.gpu;
  return {gpu.name.c_str(), nvrtc_.target().c_str(), 0, uint32_t(gpu.index), detail_.c_str()};
}

void CudaDevice::synchronize() {
  const Context::Scope scope(context_);
  context_.synchronize();
  pool_.free_surplus();
}

std::unique_ptr<Memory> CudaDevice::allocate(uint64_t bytes) {
  const Context::Scope scope(context_);
  return std::make_unique<CudaMemory>(context_, pool_, bytes);
}

// A kernel given a bad pointer would ruin the context for the whole process.
void CudaDevice::check_addressable(const void* pointer, uint64_t bytes) {
  const Context::Scope scope(context_);
  const Address address = to_address(pointer);
  const auto refuse = [&](const std::string& why) {
    char hex[24];
    std::snprintf(hex, sizeof hex, "0x%llx", address);
    throw Error(WS_ERROR_ARGUMENT, std::string("The pointer ") + hex + " " + why + ".");
  };
  const auto query = [&](auto& value, PointerAttribute attribute) {
    const Result result = context_.driver.pointer_attribute(&value, attribute, address);
    if (result != invalid_value) context_.check(result, "cuPointerGetAttribute");
    return result == success;
  };

  unsigned type = 0;
  int index = -1;
  if (!query(type, memory_type) || type != memory_type_device || !query(index, device_ordinal)) {
    refuse("is not CUDA device memory");
  }
  if (index != context_.gpu.index) {
    refuse("is on CUDA device " + std::to_string(index) + ", not " +
           std::to_string(context_.gpu.index));
  }
  Address start = 0;
  size_t size = 0;
  if (!query(start, range_start) || !query(size, range_size)) return;
  const uint64_t room = start + size - address;
  if (bytes > room) {
    refuse("has " + std::to_string(room) + " bytes left in its allocation, not " +
           std::to_string(bytes));
  }
}

void CudaDevice::zero(void* address, uint64_t bytes) {
  const Context::Scope scope(context_);
  queue_zeros(context_, to_address(address), bytes);
}

// Both copies wait: the driver may return while it is still using the host's memory.
void CudaDevice::copy_to_host(void* host, const void* address, uint64_t bytes) {
  const Context::Scope scope(context_);
  context_.check(context_.driver.download(host, to_address(address), bytes, stream()),
                 "cuMemcpyDtoHAsync");
  context_.synchronize();
}

void CudaDevice::copy_from_host(void* address, const void* host, uint64_t bytes) {
  const Context::Scope scope(context_);
  context_.check(context_.driver.upload(to_address(address), host, bytes, stream()),
                 "cuMemcpyHtoDAsync");
  context_.synchronize();
}

std::unique_ptr<Program> CudaDevice::load(const std::string& source, const std::string&) {
  return load_program(context_, pool_, nvrtc_, cache_, source);
}

void CudaDevice::order(Stream first, Stream waiter) {
  const Context::Scope scope(context_);
  context_.order(first, waiter);
}

void CudaDevice::empty_pool() {
  const Context::Scope scope(context_);
  pool_.free_all();
}

}  // namespace warpsmith::cuda

std::shared_ptr<warpsmith::Device> warpsmith::open_cuda_device(const ws_device_options& options) {
  using namespace cuda;
  const Driver driver(driver_path(options));
  const Gpu gpu(driver, options.index);
  // Before the context, which takes time and device memory.
  const Nvrtc nvrtc = find_nvrtc(options, gpu.capability, driver.version);
  return std::make_shared<CudaDevice>(driver, gpu, nvrtc);
}
