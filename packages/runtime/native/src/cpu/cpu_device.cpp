#include <dlfcn.h>

#include <algorithm>
#include <cstring>

#include "../device.h"
#include "../error.h"
#include "block.h"
#include "module.h"
#include "thread_pool.h"
#include "warpsmith_kernel.h"

namespace warpsmith {
namespace {

class CpuProgram final : public Program {
 public:
  CpuProgram(Library library, ThreadPool& pool) : library_(std::move(library)), pool_(pool) {}

  void launch(const ws_launch& launch, const std::vector<void*>& addresses) override {
    const std::string symbol = std::string("ws_kernel_") + launch.kernel;
    // The version constant shares the kernels' prefix.
    void* entry = symbol == "ws_kernel_abi" ? nullptr : dlsym(library_.get(), symbol.c_str());
    if (!entry) throw Error(WS_ERROR_COMPILE, "The module exports no kernel " + symbol + ".");

    // A thread is inside at most one launch, so its own scratch is private to that launch.
    thread_local const Block scratch(WS_KERNEL_SCRATCH_BYTES);
    const ws_kernel_launch arguments = {
        launch.count,
        pool_.threads(),
        addresses.data(),
        launch.scalars,
        static_cast<uint8_t*>(scratch.address()),
        &pool_,
        [](void* pool, uint32_t workers, ThreadPool::Work work, void* context) {
          static_cast<ThreadPool*>(pool)->parallel(workers, work, context);
        },
    };
    reinterpret_cast<void (*)(const ws_kernel_launch*)>(entry)(&arguments);
  }

 private:
  const Library library_;
  ThreadPool& pool_;
};

class CpuDevice final : public Device {
 public:
  explicit CpuDevice(const ws_device_options& options)
      : isa_(choose_isa(options.isa ? options.isa : "")), pool_(choose_threads(options.threads)) {}

  ws_device_info info() const override {
    return {name_.c_str(), isa_.name, pool_.threads(), 0, ""};
  }

  std::unique_ptr<Memory> allocate(uint64_t bytes) override {
    return std::make_unique<Block>(bytes);
  }

  void zero(void* address, uint64_t bytes) override {
    in_pieces(bytes, [&](uint64_t at, uint64_t size) {
      std::memset(static_cast<char*>(address) + at, 0, size);
    });
  }

  void copy_to_host(void* host, const void* address, uint64_t bytes) override {
    copy(host, address, bytes);
  }

  void copy_from_host(void* address, const void* host, uint64_t bytes) override {
    copy(address, host, bytes);
  }

  std::unique_ptr<Program> load(const std::string& source, const std::string& prebuilt) override {
    return std::make_unique<CpuProgram>(load_module(compiler_, cache_, source, isa_, prebuilt),
                                        pool_);
  }

 private:
  void copy(void* target, const void* source, uint64_t bytes) {
    in_pieces(bytes, [&](uint64_t at, uint64_t size) {
      std::memcpy(static_cast<char*>(target) + at, static_cast<const char*>(source) + at, size);
    });
  }

  // Shares a range among the threads in whole huge pages, so that no two fault the same one in.
  template <typename Body>
  void in_pieces(uint64_t bytes, Body body) {
    constexpr uint64_t page = 2 << 20;
    const uint64_t piece = (bytes / pool_.threads() / page + 1) * page;
    auto task = [&](uint32_t i) { body(i * piece, std::min(piece, bytes - i * piece)); };
    pool_.parallel(
        uint32_t((bytes + piece - 1) / piece),
        [](void* context, uint32_t i) { (*static_cast<decltype(task)*>(context))(i); }, &task);
  }

  const std::string name_ = processor_name();
  const Compiler compiler_;
  const UserCache cache_;
  const Isa& isa_;
  ThreadPool pool_;
};

}  // namespace

std::shared_ptr<Device> open_cpu_device(const ws_device_options& options) {
  return std::make_shared<CpuDevice>(options);
}

}  // namespace warpsmith
