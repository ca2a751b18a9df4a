#pragma once

#include "../device.h"
#include "../file_cache.h"
#include "nvrtc.h"
#include "pool.h"

namespace warpsmith::cuda {

class CudaDevice final : public Device {
 public:
  CudaDevice(const Driver& driver, const Gpu& gpu, const Nvrtc& nvrtc);

  ws_device_info info() const override;
  bool lost() const override { return context_.lost(); }
  void synchronize() override;
  std::unique_ptr<Memory> allocate(uint64_t bytes) override;
  void check_addressable(const void* address, uint64_t bytes) override;
  void zero(void* address, uint64_t bytes) override;
  void copy_to_host(void* host, const void* address, uint64_t bytes) override;
  void copy_from_host(void* address, const void* host, uint64_t bytes) override;
  std::unique_ptr<Program> load(const std::string& source, const std::string&) override;

  Stream stream() const { return context_.stream(); }
  void order(Stream first, Stream waiter);
  uint64_t surplus_bytes() { return pool_.surplus_bytes(); }
  void empty_pool();

 private:
  const Nvrtc nvrtc_;
  const UserCache cache_;
  const std::string detail_;
  Context context_;
  Pool pool_;
};

}  // namespace warpsmith::cuda
