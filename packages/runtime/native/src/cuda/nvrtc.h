#pragma once

#include <string>
#include <vector>

#include "api.h"

namespace warpsmith::cuda {

struct Compiled {
  // A cubin, or PTX with its terminator.
  std::string image;
  std::string log;
};

// A loaded NVRTC, set to compile for one compute capability.
class Nvrtc {
 public:
  // `driver_version` is that of the driver that must load the code, or 0 for any.
  Nvrtc(const std::string& path, int capability, int driver_version);

  bool found() const { return found_; }
  // Why it cannot be used; empty if it can.
  const std::string& problem() const { return problem_; }
  int version() const { return version_; }
  // "sm_XY" where it knows the device, else "compute_XY": PTX, which the driver finishes.
  const std::string& target() const { return target_; }
  bool makes_cubin() const { return makes_cubin_; }

  // Covers all that the image depends on.
  std::string cache_name(const std::string& source) const;
  Compiled compile(const std::string& source) const;

 private:
  std::string choose_target(int capability, int driver_version);
  std::vector<std::string> options() const;
  void load_builtins() const;
  void check(NvrtcResult result, const char* call, const std::string& log = "") const;

  NvrtcApi api_;
  bool found_;
  std::string problem_;
  std::string real_path_;
  int version_ = 0;
  std::string target_;
  bool makes_cubin_ = false;
};

}  // namespace warpsmith::cuda
