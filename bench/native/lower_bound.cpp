// Finds each query's first position in a sorted array. The argument is the number of threads.
#include "peer.h"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const size_t threads = std::atoi(argv[1]);
  peer::Commands commands;
  commands["find"] = [=](peer::Request& request) {
    const auto keys = request.nextArray<uint32_t>();
    const auto queries = request.nextArray<uint32_t>();
    const auto positions = request.output<uint32_t>("values", queries.size);
    const auto found = request.output<bool>("found", queries.size);
    return peer::timeShares(threads, queries.size, [=](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        const size_t at = std::lower_bound(keys.data, keys.data + keys.size, queries[i]) - keys.data;
        const bool hit = at < keys.size && keys[at] == queries[i];
        positions[i] = hit ? at : 0;
        found[i] = hit;
      }
    });
  };
  return peer::serve(commands);
}
