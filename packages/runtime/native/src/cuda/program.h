#pragma once

#include <memory>
#include <string>

#include "../device.h"
#include "../file_cache.h"
#include "nvrtc.h"
#include "pool.h"

namespace warpsmith::cuda {

// Takes the module from the cache, or compiles it and puts it there.
std::unique_ptr<Program> load_program(Context& context, Pool& pool, const Nvrtc& nvrtc,
                                      const UserCache& cache, const std::string& source);

}  // namespace warpsmith::cuda
