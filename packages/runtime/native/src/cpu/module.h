// Finds, builds and loads the shared library of a generated CPU module.
#pragma once

#include <memory>
#include <string>

#include "../file_cache.h"
#include "compiler.h"
#include "host.h"

namespace warpsmith {

struct CloseLibrary {
  void operator()(void* handle) const;
};
using Library = std::unique_ptr<void, CloseLibrary>;

Library load_module(const Compiler& compiler, const UserCache& cache, const std::string& source,
                    const Isa& isa, const std::string& prebuilt_folder);

// Returns the file's name.
std::string prebuild_module(const Compiler& compiler, const std::string& source, const Isa& isa,
                            const std::string& folder);

}  // namespace warpsmith
