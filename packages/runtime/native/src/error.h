#pragma once

#include <stdexcept>
#include <string>
#include <system_error>

#include "warpsmith.h"

namespace warpsmith {

// Thrown inside the core, and turned into a status at the C interface.
struct Error : std::runtime_error {
  Error(ws_status status, const std::string& message)
      : std::runtime_error(message), status(status) {}

  ws_status status;
};

inline std::string describe_errno(int code) { return std::generic_category().message(code); }

}  // namespace warpsmith
