#include "program.h"

#include <mutex>
#include <unordered_map>

#include "../error.h"

namespace warpsmith::cuda {
namespace {

void check_limit(const std::string& kernel, uint64_t needed, const char* what, uint64_t limit) {
  if (needed <= limit) return;
  throw Error(WS_ERROR_DEVICE_LIMIT, "Kernel " + kernel + " needs " + std::to_string(needed) + " " +
                                         what + ", over this device's limit of " +
                                         std::to_string(limit) + ".");
}

class CudaProgram final : public Program {
 public:
  CudaProgram(Context& context, Pool& pool, const std::string& image)
      : context_(context), pool_(pool) {
    const Context::Scope scope(context);
    const auto load = [&] { return context.driver.module_load(&module_, image.c_str()); };
    context.check(pool.with_room(load), "cuModuleLoadData");
  }

  ~CudaProgram() override {
    context_.clean_up([&] { context_.driver.module_unload(module_); });
  }

  void launch(const ws_launch& launch, const std::vector<void*>& addresses) override {
    if (launch.group_size == 0 || launch.items_per_group == 0) {
      throw Error(WS_ERROR_ARGUMENT, "A launch needs a group size and its items per group.");
    }
    const std::string entry =
        std::string("ws_") + launch.kernel + (launch.cooperative ? "_cooperative" : "");
    const uint64_t groups =
        (uint64_t(launch.count) + launch.items_per_group - 1) / launch.items_per_group;
    check_limit(entry, groups, "blocks", context_.gpu.max_groups);
    check_limit(entry, launch.group_size, "threads a block", context_.gpu.max_group_size);

    // The driver only reads the arguments, and has copied them by the time it returns.
    std::vector<void*> arguments = {const_cast<uint32_t*>(&launch.count)};
    for (void* const& address : addresses) arguments.push_back(const_cast<void**>(&address));
    for (uint32_t i = 0; i < launch.scalar_count; i++) {
      arguments.push_back(const_cast<uint32_t*>(&launch.scalars[i]));
    }

    const Context::Scope scope(context_);
    const Function function = find(entry);
    const auto queue = [&] {
      return context_.driver.launch(function, unsigned(groups), 1, 1, launch.group_size, 1, 1, 0,
                                    context_.stream(), arguments.data(), nullptr);
    };
    context_.check(pool_.with_room(queue), "Launching " + entry);
  }

 private:
  Function find(const std::string& entry) {
    const std::lock_guard lock(mutex_);
    if (const auto known = functions_.find(entry); known != functions_.end()) return known->second;
    Function function;
    // Drivers load a kernel lazily, here, so this too may need memory.
    const auto get = [&] {
      return context_.driver.module_function(&function, module_, entry.c_str());
    };
    context_.check(pool_.with_room(get), "Finding the kernel " + entry);
    return functions_[entry] = function;
  }

  Context& context_;
  Pool& pool_;
  Module module_ = nullptr;
  std::mutex mutex_;
  std::unordered_map<std::string, Function> functions_;
};

}  // namespace

std::unique_ptr<Program> load_program(Context& context, Pool& pool, const Nvrtc& nvrtc,
                                      const UserCache& cache, const std::string& source) {
  // Fails before the compiler runs, if the device is past use.
  static_cast<void>(Context::Scope(context));

  const std::string name = nvrtc.cache_name(source);
  const auto folder = cache.open();
  if (const auto image = folder ? read_sealed(*folder, name) : std::nullopt) {
    try {
      return std::make_unique<CudaProgram>(context, pool, *image);
    } catch (const Error& error) {
      if (error.status != WS_ERROR_COMPILE) throw;
    }
  }
  const std::string image = nvrtc.compile(source).image;
  if (folder) try_to_store(image, *folder, name);
  return std::make_unique<CudaProgram>(context, pool, image);
}

}  // namespace warpsmith::cuda
