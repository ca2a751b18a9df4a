#include <absl/container/btree_map.h>

#include "map_peer.h"

// Carves nodes from huge pages, as Warpsmith's own trees do. Nodes go when their table does.
class Arena {
  static constexpr size_t kChunk = size_t{4} << 20;
  std::vector<peer::Bytes> chunks_;
  size_t used_ = kChunk;

 public:
  void* take(size_t bytes) {
    bytes = (bytes + 63) / 64 * 64;
    if (used_ + bytes > kChunk) chunks_.emplace_back(kChunk), used_ = 0;
    used_ += bytes;
    return chunks_.back().data() + used_ - bytes;
  }
};

static Arena arena;

template <class T>
struct Nodes {
  using value_type = T;

  Nodes() = default;
  template <class U>
  Nodes(const Nodes<U>&) {}

  T* allocate(size_t count) { return static_cast<T*>(arena.take(count * sizeof(T))); }
  void deallocate(T*, size_t) {}

  friend bool operator==(Nodes, Nodes) { return true; }
  friend bool operator!=(Nodes, Nodes) { return false; }
};

template <class Key>
using Map = absl::btree_map<Key, uint32_t, std::less<Key>, Nodes<std::pair<const Key, uint32_t>>>;

template <class Key>
struct AbslTable : peer::StandardTable<Map<Key>> {
  using Ordered = void;

  explicit AbslTable(size_t) { arena = Arena(); }
};

int main(int argc, char** argv) { return peer::mapMain<AbslTable>(argc, argv); }
