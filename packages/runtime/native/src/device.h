// What a kind of device implements. The C interface checks arguments before they get here.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "warpsmith.h"

namespace warpsmith {

class Memory {
 public:
  virtual ~Memory() = default;
  virtual void* address() const = 0;
  virtual uint64_t bytes() const = 0;
  virtual void resize(uint64_t bytes) = 0;
  // Its address is about to be given to the caller.
  virtual void mark_shared() {}
};

class Program {
 public:
  virtual ~Program() = default;
  // `addresses` are those of the launch's buffers.
  virtual void launch(const ws_launch& launch, const std::vector<void*>& addresses) = 0;
};

// Outlives its memories and programs.
class Device {
 public:
  virtual ~Device() = default;
  virtual ws_device_info info() const = 0;
  virtual bool lost() const { return false; }
  virtual void synchronize() {}
  virtual std::unique_ptr<Memory> allocate(uint64_t bytes) = 0;
  // Throws if a caller's memory is known to be out of the kernels' reach.
  virtual void check_addressable(const void* /*address*/, uint64_t /*bytes*/) {}
  virtual void zero(void* address, uint64_t bytes) = 0;
  virtual void copy_to_host(void* host, const void* address, uint64_t bytes) = 0;
  virtual void copy_from_host(void* address, const void* host, uint64_t bytes) = 0;
  virtual std::unique_ptr<Program> load(const std::string& source,
                                        const std::string& prebuilt_folder) = 0;
};

std::shared_ptr<Device> open_cpu_device(const ws_device_options& options);
std::shared_ptr<Device> open_cuda_device(const ws_device_options& options);

}  // namespace warpsmith
