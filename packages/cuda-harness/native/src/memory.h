// Device memory. Its addresses are ones that no process can map, so the host crashes if it
// dereferences one, and they are never reused. Kernels get the addresses of the bytes behind them.
#pragma once

#include <cstdint>
#include <map>
#include <memory>

#include "random.h"

namespace harness {

struct Allocation {
  uint64_t address;
  size_t bytes;
  char* data;
  std::unique_ptr<char[]> storage;
};

bool is_device_address(uint64_t address);

class Memory {
 public:
  Memory();

  // Returns 0 if there is no room.
  uint64_t allocate(size_t bytes, Random garbage);
  bool free(uint64_t address);
  void free_all();

  // The live allocation that has all of these bytes, or null. With none, its end counts too.
  const Allocation* find(uint64_t address, size_t bytes) const;
  char* data(uint64_t address, size_t bytes) const;
  size_t allocated_bytes() const { return allocated_bytes_; }

 private:
  std::map<uint64_t, Allocation> allocations_;
  uint64_t next_address_;
  size_t allocated_bytes_ = 0;
};

}  // namespace harness
