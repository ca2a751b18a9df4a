#include "discovery.h"

#include <fnmatch.h>

#include <algorithm>
#include <filesystem>
#include <optional>
#include <set>

#include "../system.h"
#include "library.h"

namespace warpsmith::cuda {
namespace {

namespace fs = std::filesystem;

constexpr int newest_known_major = 13;

// What matches `pattern` under `root`, which is taken literally. Later names, so usually newer
// versions, come first.
std::vector<fs::path> expand(const fs::path& root, const fs::path& pattern) {
  // Never relative: the working directory must not decide what code is loaded.
  if (!root.is_absolute()) return {};
  std::vector<fs::path> paths = {root};
  for (const fs::path& part : pattern) {
    std::vector<fs::path> next;
    for (const fs::path& folder : paths) {
      std::error_code failure;
      if (part.native().find('*') == std::string::npos) {
        if (fs::exists(folder / part, failure)) next.push_back(folder / part);
        continue;
      }
      for (fs::directory_iterator entry(folder, failure), end; !failure && entry != end;
           entry.increment(failure)) {
        if (fnmatch(part.c_str(), entry->path().filename().c_str(), 0) == 0) next.push_back(*entry);
      }
    }
    paths = std::move(next);
  }
  std::sort(paths.rbegin(), paths.rend());
  return paths;
}

// Library files and names, in the order to try them.
class Candidates {
 public:
  void add_folders(const fs::path& root, const fs::path& pattern) {
    for (const fs::path& file : expand(root, pattern / "libnvrtc.so*")) {
      std::error_code failure;
      const fs::path real = fs::canonical(file, failure);
      if (!failure && seen_.insert(real).second) names.push_back(real.string());
    }
  }

  void add_toolkits(const fs::path& root, const fs::path& pattern) {
    for (const char* lib : {"lib64", "lib", "targets/*/lib"}) add_folders(root, pattern / lib);
  }

  // nvidia/cu13/lib from CUDA 13 on, and nvidia/cuda_nvrtc/lib before.
  void add_wheels(const fs::path& root, const fs::path& site) {
    add_folders(root, site / "nvidia/cu[0-9]*/lib");
    add_folders(root, site / "nvidia/cuda_nvrtc/lib");
  }

  void add_python(const fs::path& prefix) {
    for (const char* lib : {"lib", "lib64"}) {
      add_wheels(prefix, fs::path(lib) / "python3*/*-packages");
    }
  }

  std::vector<std::string> names;

 private:
  std::set<fs::path> seen_;
};

std::vector<std::string> search(const ws_device_options& options, int newest_major) {
  Candidates found;
  for (const char* const* folder = options.nvrtc_folders; folder && *folder; folder++) {
    found.add_folders(*folder, "");
    found.add_wheels(*folder, "");
  }
  for (const char* name : {"CUDA_HOME", "CUDA_PATH"}) found.add_toolkits(environment(name), "");
  for (const char* name : {"VIRTUAL_ENV", "CONDA_PREFIX"}) found.add_python(environment(name));
  found.add_toolkits(environment("CONDA_PREFIX"), "");
  for (int major = newest_major; major >= major_of(oldest_version); major--) {
    found.names.push_back("libnvrtc.so." + std::to_string(major));
  }
  for (const char* toolkit : {"usr/local/cuda", "usr/local/cuda*", "opt/cuda"}) {
    found.add_toolkits("/", toolkit);
  }
  found.add_python(environment("PYTHONUSERBASE"));
  found.add_python(fs::path(environment("HOME")) / ".local");
  for (const char* prefix : {"/usr/local", "/usr"}) found.add_python(prefix);
  return found.names;
}

std::string named_nvrtc(const ws_device_options& options) {
  if (options.nvrtc && *options.nvrtc) return options.nvrtc;
  // An NVRTC named along with a driver belongs to that driver.
  if (options.system_driver && !environment("WARPSMITH_CUDA_DRIVER").empty()) return "";
  return environment("WARPSMITH_NVRTC");
}

std::string install_remedy(int capability, int driver_version) {
  // CUDA 13 dropped the devices before 7.5.
  const bool needs_12 = major_of(driver_version) == 12 || capability < 75;
  return std::string("Run `pip install ") +
         (needs_12 ? "nvidia-cuda-nvrtc-cu12" : "\"nvidia-cuda-nvrtc==13.*\"") +
         "`, or install the CUDA " + (needs_12 ? "12" : "13") +
         " toolkit, or set WARPSMITH_NVRTC to the path of libnvrtc.";
}

}  // namespace

std::string driver_path(const ws_device_options& options) {
  if (options.system_driver) return "";
  return options.driver && *options.driver ? options.driver : environment("WARPSMITH_CUDA_DRIVER");
}

Nvrtc find_nvrtc(const ws_device_options& options, int capability, int driver_version) {
  if (const std::string path = named_nvrtc(options); !path.empty()) {
    Nvrtc named(path, capability, driver_version);
    if (named.problem().empty()) return named;
    throw unavailable("the NVRTC asked for is unusable: " + named.problem(),
                      "Correct the `nvrtc` option or WARPSMITH_NVRTC.");
  }

  std::optional<Nvrtc> fallback;
  std::string problems;
  const int newest_major = std::max(major_of(driver_version), newest_known_major);
  for (const std::string& name : search(options, newest_major)) {
    Nvrtc candidate(name, capability, driver_version);
    if (candidate.problem().empty()) {
      if (candidate.makes_cubin()) return candidate;
      if (!fallback) fallback = candidate;
    } else if (candidate.found() || name[0] == '/') {
      problems += (problems.empty() ? "" : "; ") + candidate.problem();
    }
  }
  if (fallback) return *fallback;
  throw unavailable(problems.empty() ? "NVRTC, which compiles the kernels, was not found"
                                     : "no suitable NVRTC was found: " + problems,
                    install_remedy(capability, driver_version));
}

}  // namespace warpsmith::cuda
