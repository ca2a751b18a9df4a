// The least that a hash lookup can cost: one prefetched load from a random cache line for each key.
#include "peer.h"

namespace {

struct alignas(64) Line {
  uint32_t word;
};

uint32_t lineOf(uint32_t key, uint64_t lines) { return (key * 0x9e3779b1u) * lines >> 32; }

// `Locality` 3 prefetches into L1 and 2 into L2. Which keeps more misses in flight depends on the CPU.
template <int Locality>
void gather(peer::Span<const Line> table, const uint32_t* keys, uint32_t* words, size_t count,
            size_t distance) {
  size_t i = 0;
  for (; i + distance < count; i++) {
    __builtin_prefetch(&table[lineOf(keys[i + distance], table.size)], 0, Locality);
    words[i] = table[lineOf(keys[i], table.size)].word;
  }
  for (; i < count; i++) words[i] = table[lineOf(keys[i], table.size)].word;
}

}  // namespace

int main() {
  std::vector<Line, peer::HugePages<Line>> lines;
  peer::Commands commands;

  commands["allocate"] = [&](peer::Request& request) {
    lines.resize(std::max<size_t>(1, request.next<size_t>() / sizeof(Line)));
    for (uint32_t i = 0; i < lines.size(); i++) lines[i].word = ~i;
    return lines.size();
  };

  commands["gather"] = [&](peer::Request& request) {
    const auto keys = request.nextArray<uint32_t>();
    const auto threads = request.next<size_t>();
    const auto repeats = request.next<size_t>();
    const auto distance = request.next<size_t>();
    const auto run = request.next<size_t>() == 1 ? gather<3> : gather<2>;
    const auto words = request.output<uint32_t>("words", keys.size);
    const peer::Span<const Line> table{lines.data(), lines.size()};
    const double seconds = peer::timeShares(threads, keys.size, [=](size_t begin, size_t end) {
      for (size_t repeat = 0; repeat < repeats; repeat++, peer::endRepetition()) {
        run(table, keys.data + begin, words.data + begin, end - begin, distance);
      }
    });
    for (size_t i = 0; i < keys.size; i++) {
      if (words[i] != ~lineOf(keys[i], table.size)) throw std::runtime_error("wrong result");
    }
    return seconds;
  };

  return peer::serve(commands);
}
