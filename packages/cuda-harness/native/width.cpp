// All that differs between the libraries.
#include "src/device_limits.h"

const unsigned harness::kWarpSize = WS_WARP_SIZE;
