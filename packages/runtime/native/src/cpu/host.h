// What the processor offers, and how much of it this process may use.
#pragma once

#include <cstdint>
#include <string>

namespace warpsmith {

struct Isa {
  const char* name;
  // Null for the compiler's baseline.
  const char* compiler_flag;
  bool (*supported)();
};

// This architecture's instruction sets, widest first; null past the last.
const Isa* isa_at(uint32_t index);
const Isa& isa_named(const std::string& name);

// An empty name or a count of 0 defers to the environment, and then to the machine.
const Isa& choose_isa(const std::string& name);
uint32_t choose_threads(uint32_t count);

std::string processor_name();

}  // namespace warpsmith
