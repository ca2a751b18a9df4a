#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "../device/abi.h"

namespace harness {

struct Span {
  uintptr_t start = 0;
  size_t bytes = 0;

  bool holds(uintptr_t address, size_t length) const {
    return address - start < bytes && length <= bytes - (address - start);
  }
};

// A compiled program, loaded.
class Module {
 public:
  explicit Module(const std::string& path);
  ~Module();
  Module(const Module&) = delete;

  const KernelEntry* find_kernel(const std::string& name) const;
  void attach(const Hooks& hooks) const { *hooks_ = &hooks; }

  // Whether these bytes are in one of the program's global variables or constant tables.
  bool has_static_data(uintptr_t address, size_t bytes, bool for_writing) const;

  // The size of the __shared__ variable in each span.
  const std::vector<size_t>& shared_variables() const { return shared_variables_; }

 private:
  void read_layout(const std::string& path, uintptr_t base);

  void* library_;
  const Hooks** hooks_;
  std::vector<Span> constants_, variables_;
  std::vector<size_t> shared_variables_;
};

}  // namespace harness
