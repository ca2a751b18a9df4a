#include "driver.h"

#include <unistd.h>

#include <atomic>

#include "library.h"

namespace warpsmith::cuda {
namespace {

std::atomic<pid_t> starter{0};

constexpr char install_remedy[] = "Install an NVIDIA driver for CUDA 12 or later (525 or newer).";

}  // namespace

const char fork_remedy[] =
    "Start new processes instead of forking (in Python, the \"spawn\" start method).";

bool forked() {
  const pid_t pid = starter;
  return pid != 0 && pid != getpid();
}

Driver::Driver(const std::string& path) {
  if (forked()) throw unavailable("CUDA was started before this process was forked", fork_remedy);

  SharedLibrary library(path.empty() ? "libcuda.so.1" : path);
  if (!library.opened()) {
    throw unavailable(
        "no NVIDIA driver was found (" + library.problem() + ")",
        path.empty() ? install_remedy : "Correct the `driver` option or WARPSMITH_CUDA_DRIVER.");
  }
#define WS_RESOLVE(name, documented, symbol, parameters) library.resolve(name, #symbol);
  WS_DRIVER_FUNCTIONS(WS_RESOLVE)
#undef WS_RESOLVE
  if (!library.problem().empty()) {
    throw unavailable("the NVIDIA driver is unusable: " + library.problem(), install_remedy);
  }

  const Result started = init(0);
  if (started == no_device) {
    throw unavailable("the NVIDIA driver finds no device: " + describe(started),
                      "Check `nvidia-smi` and CUDA_VISIBLE_DEVICES.");
  }
  // What the driver says when another library started it before a fork.
  if (started == not_initialized) {
    throw unavailable("cuInit failed with " + describe(started), fork_remedy);
  }
  require(started, "cuInit");
  starter = getpid();

  require(get_version(&version), "cuDriverGetVersion");
  if (version < oldest_version) {
    throw unavailable("the NVIDIA driver is for CUDA " + version_text(version), install_remedy);
  }
}

std::string Driver::describe(Result result) const {
  const char *name = nullptr, *text = nullptr;
  error_name(result, &name);
  error_string(result, &text);
  if (!name) return "CUDA error " + std::to_string(unsigned(result));
  return text ? std::string(name) + " (" + text + ")" : name;
}

void Driver::require(Result result, const char* call) const {
  if (result == success) return;
  throw unavailable(std::string(call) + " failed with " + describe(result),
                    "Check the NVIDIA driver and the device with `nvidia-smi`.");
}

}  // namespace warpsmith::cuda
