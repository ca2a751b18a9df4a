#pragma once

#include <string>

namespace harness {

// A HARNESS_KERNEL line for each `extern "C" __global__` function that preprocessed text defines.
std::string list_kernels(const std::string& preprocessed);

}  // namespace harness
