#include <boost/unordered/unordered_flat_map.hpp>

#include "map_peer.h"

template <class Key>
class BoostTable {
  boost::unordered_flat_map<Key, uint32_t, boost::hash<Key>, std::equal_to<Key>,
                            peer::HugePages<std::pair<const Key, uint32_t>>>
      map_;

 public:
  static constexpr bool concurrentWrites = false;

  explicit BoostTable(size_t entries) { map_.reserve(entries); }

  size_t size() const { return map_.size(); }
  const auto& reader() const { return map_; }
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

int main(int argc, char** argv) { return peer::mapMain<BoostTable>(argc, argv); }
