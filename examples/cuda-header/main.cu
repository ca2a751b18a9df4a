// Fills a table from inside a kernel, then reads it back with a bulk launcher. To build it:
//   npx warpsmith generate slabhash --key u64 --value u32 --target cuda --out table
//   nvcc -std=c++17 -I table/cuda examples/cuda-header/main.cu -o squares
#include <cstdio>
#include <exception>

#include "slabhash.cuh"

namespace map = warpsmith::slabhash_u64_u32;

// Stores each number under its square, and takes the odd ones out again.
__global__ void store_even_roots(map::View table, unsigned count) {
  const auto tile = map::this_tile();
  const unsigned root = blockIdx.x * blockDim.x + threadIdx.x;
  const map::Key square = map::Key(root) * root;
  table.insert(tile, square, root, root < count);
  table.erase(tile, square, root < count && root % 2 == 1);
}

__managed__ map::Key queries[3] = {144, 169, 9999600004};
__managed__ map::Value roots[3];
__managed__ bool found[3];

int main() try {
  constexpr unsigned count = 100000;
  map::Table table(count);
  store_even_roots<<<(count + 127) / 128, 128>>>(table.view(), count);
  table.find(queries, roots, found, 3);
  const std::size_t size = table.size();
  std::printf("%zu entries; 144 -> %u, 9999600004 -> %u\n", size, roots[0], roots[2]);
  const bool right = size == count / 2 && roots[0] == 12 && !found[1] && roots[2] == 99998;
  return right ? 0 : 1;
} catch (const std::exception& error) {
  std::fprintf(stderr, "%s\n", error.what());
  return 2;
}
