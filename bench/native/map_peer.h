// The commands of a hash-map peer with u32 values, over an adapter `Table<Key>`.
// The program's arguments are the key type and the number of threads.
#pragma once

#include <optional>

#include "peer.h"

namespace peer {

enum Op : uint8_t { kFind, kInsert, kErase };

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

  return serve(commands);
}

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
