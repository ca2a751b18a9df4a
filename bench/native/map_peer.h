// The commands of a map peer with u32 values, over an adapter `Table<Key>`.
// The program's arguments are the key type and the number of threads.
#pragma once

#include <optional>
#include <type_traits>

#include "peer.h"

namespace peer {

enum Op : uint8_t { kFind, kInsert, kErase };

// An ordered table's `range`. Every range has `length` entries, so that one pass does.
template <class Key, class Map>
double timeRanges(size_t threads, const Map& map, Request& request) {
  const auto lows = request.nextArray<Key>();
  const auto highs = request.nextArray<Key>();
  const auto length = request.next<size_t>();
  const auto offsets = request.output<uint32_t>("offsets", lows.size + 1);
  const auto keys = request.output<Key>("keys", lows.size * length);
  const auto values = request.output<uint32_t>("values", lows.size * length);
  offsets[0] = 0;
  return timeShares(threads, lows.size, [=, &map](size_t begin, size_t end) {
    size_t at = begin * length;
    for (size_t i = begin; i < end; i++) {
      for (auto entry = map.lower_bound(lows[i]); entry != map.end() && entry->first <= highs[i];
           ++entry, at++) {
        keys[at] = entry->first;
        values[at] = entry->second;
      }
      offsets[i + 1] = at;
    }
  });
}

template <class Table, class = void>
constexpr bool isOrdered = false;
template <class Table>
constexpr bool isOrdered<Table, std::void_t<typename Table::Ordered>> = true;

template <class Key, class Table>
int serveMap(size_t threads) {
  const size_t writers = Table::concurrentWrites ? threads : 1;
  std::optional<Table> table;
  Commands commands;

  commands["size"] = [&](Request&) { return table.value().size(); };
  commands["bytes"] = [&](Request& request) { return request.bytesOutsideArrays(); };

  // Each repetition fills a new table, reserved before the clock starts.
  commands["build"] = [&](Request& request) {
    const auto keys = request.nextArray<Key>();
    const auto values = request.nextArray<uint32_t>();
    const bool sum = request.next<std::string>() == "sum";
    const auto reserve = request.next<size_t>();
    double seconds = 0;
    for (auto repeats = request.next<size_t>(); repeats > 0; repeats--) {
      Table& map = table.emplace(reserve);
      seconds += timeShares(writers, keys.size, [=, &map](size_t begin, size_t end) {
        if (sum) {
          for (size_t i = begin; i < end; i++) map.add(keys[i], values[i]);
        } else {
          for (size_t i = begin; i < end; i++) map.assign(keys[i], values[i]);
        }
      });
    }
    return seconds;
  };

  commands["find"] = [&](Request& request) {
    const auto keys = request.nextArray<Key>();
    const auto repeats = request.next<size_t>();
    const auto values = request.output<uint32_t>("values", keys.size);
    const auto found = request.output<bool>("found", keys.size);
    const auto& reader = table.value().reader();
    return timeShares(threads, keys.size, [=, &reader](size_t begin, size_t end) {
      for (size_t repeat = 0; repeat < repeats; repeat++, endRepetition()) {
        for (size_t i = begin; i < end; i++) {
          const auto entry = reader.find(keys[i]);
          const bool hit = entry != reader.end();
          values[i] = hit ? entry->second : 0;
          found[i] = hit;
        }
      }
    });
  };

  commands["erase"] = [&](Request& request) {
    const auto keys = request.nextArray<Key>();
    Table& map = table.value();
    return timeShares(writers, keys.size, [=, &map](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) map.erase(keys[i]);
    });
  };

  commands["apply"] = [&](Request& request) {
    const auto ops = request.nextArray<Op>();
    const auto keys = request.nextArray<Key>();
    const auto inputs = request.nextArray<uint32_t>();
    const auto values = request.output<uint32_t>("values", keys.size);
    const auto found = request.output<bool>("found", keys.size);
    Table& map = table.value();
    return timeShares(writers, keys.size, [=, &map](size_t begin, size_t end) {
      for (size_t i = begin; i < end; i++) {
        uint32_t value = 0;
        found[i] = ops[i] == kFind     ? map.find(keys[i], value)
                   : ops[i] == kInsert ? !map.assign(keys[i], inputs[i])
                                       : map.erase(keys[i]);
        values[i] = value;
      }
    });
  };

  if constexpr (isOrdered<Table>) {
    commands["range"] = [&](Request& request) {
      return timeRanges<Key>(threads, table.value().reader(), request);
    };
  }

  return serve(commands);
}

// An adapter over a map that has the standard library's calls, and takes one writer at a time.
template <class Map>
class StandardTable {
  using Key = typename Map::key_type;

 protected:
  Map map_;

 public:
  static constexpr bool concurrentWrites = false;

  size_t size() const { return map_.size(); }
  const Map& reader() const { return map_; }
  bool assign(Key key, uint32_t value) { return map_.insert_or_assign(key, value).second; }
  void add(Key key, uint32_t value) { map_[key] += value; }
  bool erase(Key key) { return map_.erase(key) != 0; }

  bool find(Key key, uint32_t& value) const {
    const auto entry = map_.find(key);
    if (entry == map_.end()) return false;
    value = entry->second;
    return true;
  }
};

template <template <class> class Table>
int mapMain(int argc, char** argv) {
  if (argc != 3 || std::atoi(argv[2]) < 1) {
    std::cerr << "usage: " << argv[0] << " u32|u64 THREADS\n";
    return 2;
  }
  const size_t threads = std::atoi(argv[2]);
  return std::string(argv[1]) == "u64" ? serveMap<uint64_t, Table<uint64_t>>(threads)
                                       : serveMap<uint32_t, Table<uint32_t>>(threads);
}

}  // namespace peer
