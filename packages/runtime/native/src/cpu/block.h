#pragma once

#include <cstdint>

#include "../device.h"

namespace warpsmith {

// Zero-filled host memory, aligned to a cache line. All but small blocks are mappings, whose fresh
// pages are committed on first touch; from 2 MiB they are huge pages.
class Block final : public Memory {
 public:
  explicit Block(uint64_t bytes);
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;
  ~Block() override;

  void* address() const override { return data_; }
  uint64_t bytes() const override { return bytes_; }
  void resize(uint64_t bytes) override;

 private:
  bool remap(size_t capacity);

  // Everything from `bytes_` to `capacity_` is zero.
  uint64_t bytes_;
  size_t capacity_;
  char* data_;
};

// Advises the huge pages that lie wholly inside the range.
void advise_huge_pages(void* address, uint64_t bytes);

}  // namespace warpsmith
