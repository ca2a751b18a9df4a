#pragma once

#include <stdexcept>
#include <string>

namespace harness {

// Its message is the compiler's log.
struct CompileFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Compiles CUDA text with g++, or finds it in the cache. Returns the shared object's path.
std::string compile(const std::string& source);

// The stand-in for a cubin or PTX is the source behind a header line, so that an image that a
// caller has cached suits every width and every build of the harness.
constexpr char kImageHeader[] = "// CUDA harness image for ";

}  // namespace harness
