#include <libcuckoo/cuckoohash_map.hh>

#include "map_peer.h"

template <class Key>
class CuckooTable {
  libcuckoo::cuckoohash_map<Key, uint32_t, std::hash<Key>, std::equal_to<Key>,
                            peer::HugePages<std::pair<const Key, uint32_t>>>
      map_;

 public:
  static constexpr bool concurrentWrites = true;

  // libcuckoo reserves slots, not entries, and would rehash before it filled the last of them.
  explicit CuckooTable(size_t entries) : map_(entries + entries / 8) {}

  size_t size() const { return map_.size(); }
  // One lock around a whole read-only batch spares each find its two bucket locks.
  auto reader() { return map_.lock_table(); }
  bool assign(Key key, uint32_t value) { return map_.insert_or_assign(key, value); }
  bool erase(Key key) { return map_.erase(key); }
  bool find(Key key, uint32_t& value) const { return map_.find(key, value); }

  void add(Key key, uint32_t value) {
    map_.upsert(key, [value](uint32_t& sum) { sum += value; }, value);
  }
};

int main(int argc, char** argv) { return peer::mapMain<CuckooTable>(argc, argv); }
