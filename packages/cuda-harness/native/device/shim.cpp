// Linked into each module. It takes the place of the thread sanitizer's runtime, whose
// instrumentation reports every load and store, and of the C library's thread-local storage.
#include "abi.h"

extern "C" {
__attribute__((visibility("default"))) const harness::Hooks* ws_harness_hooks;
}

#define SITE __builtin_return_address(0)

namespace harness {

uint3 index(Index which) { return ws_harness_hooks->index(which); }
Bits atomic(void* address, Atomic op, Number type, Bits a, Bits b) {
  return ws_harness_hooks->atomic(address, op, type, a, b, SITE);
}
Bits collective(Collective kind, Bits mask, Bits value, int lane, int width) {
  return ws_harness_hooks->collective(kind, mask, value, lane, width, SITE);
}
unsigned barrier(bool vote) { return ws_harness_hooks->barrier(vote, SITE); }
void yield() { ws_harness_hooks->yield(); }
void trap() { ws_harness_hooks->trap(); }

static inline void observe(const void* address, Bits bytes, Access kind, const void* site) {
  const bool on_own_stack = (Bits(address) ^ Bits(__builtin_dwarf_cfa())) < kStackBytes;
  if (!on_own_stack) ws_harness_hooks->access(address, bytes, kind, site);
}

}  // namespace harness

using harness::Access;
using harness::observe;

#define CALLBACKS(N)                                                                    \
  void __tsan_read##N(void* p) { observe(p, N, Access::load, SITE); }                   \
  void __tsan_write##N(void* p) { observe(p, N, Access::store, SITE); }                 \
  void __tsan_volatile_read##N(void* p) { observe(p, N, Access::volatile_load, SITE); } \
  void __tsan_volatile_write##N(void* p) { observe(p, N, Access::volatile_store, SITE); }

extern "C" {

CALLBACKS(1)
CALLBACKS(2)
CALLBACKS(4)
CALLBACKS(8)
CALLBACKS(16)

void __tsan_read_range(void* p, unsigned long bytes) {
  observe(p, bytes, Access::load_range, SITE);
}
void __tsan_write_range(void* p, unsigned long bytes) {
  observe(p, bytes, Access::store_range, SITE);
}
void __tsan_init() {}

// __shared__ is compiled as thread_local, and each block has storage of its own.
struct TlsIndex {
  unsigned long module, offset;
};
void* __wrap___tls_get_addr(const TlsIndex* variable) {
  return ws_harness_hooks->shared(variable->offset);
}
}
