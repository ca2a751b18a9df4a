#pragma once

#include <string>
#include <vector>

namespace warpsmith {

// The system's C++ compiler: $CXX as it was at construction, or else `c++`. Run without a shell.
class Compiler {
 public:
  Compiler();

  // Returns what it printed, and throws if it is missing or fails.
  std::string run(const std::vector<std::string>& arguments) const;
  std::string version() const;

 private:
  std::vector<std::string> command_;
};

}  // namespace warpsmith
