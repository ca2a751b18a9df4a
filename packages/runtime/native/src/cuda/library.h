// What loading the driver and loading NVRTC have in common.
#pragma once

#include <dlfcn.h>

#include <string>

#include "../error.h"

namespace warpsmith::cuda {

// Versions are numbered as the driver does: 1000 * major + 10 * minor.
constexpr int oldest_version = 12000;
// Capabilities are 10 * major + minor. The kernels rely on the memory model that came with 7.0.
constexpr int oldest_capability = 70;

inline int major_of(int version) { return version / 1000; }

inline std::string version_text(int version) {
  return std::to_string(major_of(version)) + "." + std::to_string(version % 1000 / 10);
}

inline std::string capability_text(int capability) {
  return std::to_string(capability / 10) + "." + std::to_string(capability % 10);
}

inline Error unavailable(const std::string& cause, const std::string& remedy) {
  return Error(WS_ERROR_DEVICE_UNAVAILABLE, cause + "\n" + remedy);
}

// Never unloaded: NVIDIA's libraries start threads and register exit handlers.
class SharedLibrary {
 public:
  explicit SharedLibrary(const std::string& path)
      : path_(path), handle_(dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL)) {
    if (!handle_) problem_ = dlerror();
  }

  template <typename Pointer>
  void resolve(Pointer& function, const char* symbol) {
    function = handle_ ? reinterpret_cast<Pointer>(dlsym(handle_, symbol)) : nullptr;
    if (!function && problem_.empty()) problem_ = path_ + " lacks " + symbol;
  }

  bool opened() const { return handle_ != nullptr; }
  // The first thing that went wrong, if any.
  const std::string& problem() const { return problem_; }

 private:
  std::string path_;
  void* handle_;
  std::string problem_;
};

}  // namespace warpsmith::cuda
