#pragma once

#include <string>

#include "api.h"

namespace warpsmith::cuda {

// A loaded and initialised driver.
struct Driver : DriverApi {
  // An empty path means the system's.
  explicit Driver(const std::string& path);

  // "CUDA_ERROR_NAME (the driver's text)"
  std::string describe(Result result) const;
  // For the steps of opening a device, where any failure makes it unavailable.
  void require(Result result, const char* call) const;

  int version = 0;
};

// Whether this process was forked from one that had started CUDA. The driver does not survive that.
bool forked();
extern const char fork_remedy[];

}  // namespace warpsmith::cuda
