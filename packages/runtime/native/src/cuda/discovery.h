// Decides which driver and which NVRTC to load.
#pragma once

#include <string>

#include "nvrtc.h"
#include "warpsmith.h"

namespace warpsmith::cuda {

// Empty for the system's.
std::string driver_path(const ws_device_options& options);

// The first NVRTC that makes cubins for the device, else the first that makes PTX for it. Either
// way the driver can load its code; a `driver_version` of 0 stands for any.
Nvrtc find_nvrtc(const ws_device_options& options, int capability, int driver_version);

}  // namespace warpsmith::cuda
