// The C library's search, and the time to read a text at all.
#include <cstring>

#include "search_peer.h"

namespace {

struct Line {
  uint64_t words[8];
};

// The faster of the hardware's prefetching alone, and with hints.
double readText(peer::Request& request) {
  const auto lines = request.nextArray<Line>();
  const auto threads = request.next<size_t>();
  std::atomic<uint64_t> sink{0};
  const auto read = [&](auto hints) {
    return peer::timeShares(threads, lines.size, [&](size_t begin, size_t end) {
      typedef uint64_t Vector __attribute__((vector_size(64), may_alias));
      Vector sum{};
      for (size_t i = begin; i < end; i++) {
        if (hints) __builtin_prefetch(lines.data + i + 64, 0, 2);
        sum ^= *reinterpret_cast<const Vector*>(lines.data + i);
      }
      for (int lane = 0; lane < 8; lane++) sink += sum[lane];
    });
  };
  return std::min(read(std::false_type{}), read(std::true_type{}));
}

}  // namespace

int main() {
  const auto find = [](peer::Request& request) { return peer::findRepeatedly(request, memmem); };
  return peer::serve({{"find", find}, {"read", readText}});
}
