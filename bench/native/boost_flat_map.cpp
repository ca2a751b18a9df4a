#include <boost/unordered/unordered_flat_map.hpp>

#include "map_peer.h"

template <class Key>
using Map = boost::unordered_flat_map<Key, uint32_t, boost::hash<Key>, std::equal_to<Key>,
                                      peer::HugePages<std::pair<const Key, uint32_t>>>;

template <class Key>
struct BoostTable : peer::StandardTable<Map<Key>> {
  explicit BoostTable(size_t entries) { this->map_.reserve(entries); }
};

int main(int argc, char** argv) { return peer::mapMain<BoostTable>(argc, argv); }
