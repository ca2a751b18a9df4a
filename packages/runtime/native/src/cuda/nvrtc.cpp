#include "nvrtc.h"

#include <algorithm>
#include <filesystem>
#include <memory>

#include "../sha256.h"
#include "library.h"

namespace warpsmith::cuda {
namespace {

std::string file_holding(void* symbol, const std::string& otherwise) {
  Dl_info info;
  const std::string path = dladdr(symbol, &info) && info.dli_fname ? info.dli_fname : otherwise;
  std::error_code failure;
  const auto real = std::filesystem::canonical(path, failure);
  return failure ? path : real.string();
}

}  // namespace

Nvrtc::Nvrtc(const std::string& path, int capability, int driver_version) {
  SharedLibrary library(path);
#define WS_RESOLVE(name, symbol, Returned, parameters) library.resolve(api_.name, #symbol);
  WS_NVRTC_FUNCTIONS(WS_RESOLVE)
#undef WS_RESOLVE
  found_ = library.opened();
  problem_ = library.problem();
  if (!problem_.empty()) return;
  real_path_ = file_holding(reinterpret_cast<void*>(api_.get_version), path);
  const std::string obstacle = choose_target(capability, driver_version);
  if (!obstacle.empty()) problem_ = real_path_ + " " + obstacle;
}

// Returns what stands in the way, if anything.
std::string Nvrtc::choose_target(int capability, int driver_version) {
  int major = 0, minor = 0, count = 0;
  NvrtcResult result = api_.get_version(&major, &minor);
  if (result == nvrtc_success) result = api_.architecture_count(&count);
  std::vector<int> known(std::max(count, 0));
  if (result == nvrtc_success) result = api_.get_architectures(known.data());
  if (result != nvrtc_success) return std::string("failed with ") + api_.error_string(result);

  version_ = 1000 * major + 10 * minor;
  const std::string is = "is version " + version_text(version_);
  if (version_ < oldest_version) return is + ", older than " + version_text(oldest_version);

  int best = 0;
  for (const int each : known) best = each <= capability ? std::max(best, each) : best;
  if (best < oldest_capability) {
    return is + ", which cannot compile for compute capability " + capability_text(capability);
  }
  makes_cubin_ = best == capability;
  target_ = (makes_cubin_ ? "sm_" : "compute_") + std::to_string(best);

  // A driver loads cubins from any release of its major version, but no PTX newer than itself.
  const bool loads = makes_cubin_ ? major <= major_of(driver_version) : version_ <= driver_version;
  if (loads || driver_version == 0) return "";
  return is + ", too new for a CUDA " + version_text(driver_version) + " driver";
}

std::vector<std::string> Nvrtc::options() const {
  // Fused multiply-adds would round differently from the other devices.
  return {"--gpu-architecture=" + target_, "--std=c++17", "--fmad=false"};
}

std::string Nvrtc::cache_name(const std::string& source) const {
  std::string key = "nvrtc " + version_text(version_) + " " + sha256_hex(real_path_);
  for (const std::string& option : options()) key += " " + option;
  return sha256_hex(key + "\n" + source) + (makes_cubin_ ? ".cubin" : ".ptx");
}

// NVRTC opens this library by its bare name, which fails off the loader's path (as in a wheel)
// unless it is loaded already. If it is not beside NVRTC, NVRTC's own search and message apply.
void Nvrtc::load_builtins() const {
  const auto folder = std::filesystem::path(real_path_).parent_path();
  SharedLibrary((folder / ("libnvrtc-builtins.so." + version_text(version_))).string());
}

void Nvrtc::check(NvrtcResult result, const char* call, const std::string& log) const {
  if (result == nvrtc_success) return;
  throw Error(result == nvrtc_out_of_memory ? WS_ERROR_OUT_OF_MEMORY : WS_ERROR_COMPILE,
              std::string(call) + " failed with " + api_.error_string(result) + " (NVRTC " +
                  version_text(version_) + ", " + target_ + ")." + (log.empty() ? "" : "\n") + log);
}

Compiled Nvrtc::compile(const std::string& source) const {
  load_builtins();
  NvrtcProgram program;
  check(api_.create(&program, source.c_str(), "module.cu", 0, nullptr, nullptr),
        "nvrtcCreateProgram");
  const std::unique_ptr<NvrtcProgram, decltype(api_.destroy)> owner(&program, api_.destroy);
  const auto fetch = [&](auto get_size, auto get, const char* call) {
    size_t bytes = 0;
    check(get_size(program, &bytes), call);
    std::string content(bytes, '\0');
    if (bytes > 0) check(get(program, content.data()), call);
    return content;
  };

  const std::vector<std::string> words = options();
  std::vector<const char*> arguments;
  for (const std::string& word : words) arguments.push_back(word.c_str());
  const NvrtcResult result = api_.compile(program, int(arguments.size()), arguments.data());
  const std::string log = fetch(api_.log_size, api_.log, "nvrtcGetProgramLog").c_str();
  check(result, "nvrtcCompileProgram", log);
  return {makes_cubin_ ? fetch(api_.cubin_size, api_.cubin, "nvrtcGetCUBIN")
                       : fetch(api_.ptx_size, api_.ptx, "nvrtcGetPTX"),
          log};
}

}  // namespace warpsmith::cuda
