// Loads, stores and atomics. Each is checked, and threads may switch, just before it happens.
#include <algorithm>

#include "format.h"
#include "grid.h"
#include "memory.h"

namespace harness {
namespace {

bool writes(Access kind) {
  return kind != Access::load && kind != Access::volatile_load && kind != Access::load_range;
}

template <class T>
Bits add_floats(Bits a, Bits b) {
  using Word = std::conditional_t<sizeof(T) == 4, uint32_t, Bits>;
  return __builtin_bit_cast(Word, __builtin_bit_cast(T, Word(a)) + __builtin_bit_cast(T, Word(b)));
}

bool is_less(Number type, Bits a, Bits b) {
  if (type == Number::i32) return int32_t(a) < int32_t(b);
  return type == Number::i64 ? int64_t(a) < int64_t(b) : a < b;
}

Bits updated(Atomic op, Number type, Bits old, Bits a, Bits b) {
  switch (op) {
    case Atomic::add:
      if (type == Number::f32) return add_floats<float>(old, a);
      return type == Number::f64 ? add_floats<double>(old, a) : old + a;
    case Atomic::bit_and:
      return old & a;
    case Atomic::bit_or:
      return old | a;
    case Atomic::bit_xor:
      return old ^ a;
    case Atomic::min:
      return is_less(type, a, old) ? a : old;
    case Atomic::max:
      return is_less(type, old, a) ? a : old;
    case Atomic::exchange:
      return a;
    case Atomic::cas:
      return old == a ? b : old;
    case Atomic::increment:
      return old >= a ? 0 : old + 1;
    case Atomic::decrement:
      return old == 0 || old > a ? a : old - 1;
  }
  __builtin_unreachable();
}

// Where an address lies, in terms that are the same in every run.
std::string locate(uintptr_t address, const std::vector<Buffer>& buffers, const Block& block,
                   const std::vector<size_t>& shared_variables) {
  if (is_device_address(address)) {
    return "in device memory that is freed, or that no parameter points into";
  }
  if (block.shared.holds(address, 1)) {
    const size_t offset = address - block.shared.start;
    return format("at offset %llu of a __shared__ variable of %zu bytes", offset % kSharedSpan,
                  shared_variables[offset / kSharedSpan]);
  }
  const auto distance = [&](const Buffer& buffer) {
    if (address < buffer.start) return buffer.start - address;
    return address - std::min(address, buffer.start + buffer.bytes);
  };
  const auto nearest = std::min_element(
      buffers.begin(), buffers.end(), [&](auto& a, auto& b) { return distance(a) < distance(b); });
  if (nearest == buffers.end() || distance(*nearest) > 2048) {
    return "far outside the memory of every parameter";
  }
  return format("at offset %td of the %zu bytes allocated for %s",
                ptrdiff_t(address - nearest->start), nearest->bytes, nearest->parameter.c_str());
}

}  // namespace

void Grid::access(uintptr_t address, size_t bytes, Access kind, const void* site) {
  count_step();
  if (!last_buffer_.holds(address, bytes)) check_other_memory(address, bytes, kind);
  const bool is_range = kind == Access::load_range || kind == Access::store_range;
  if (!is_range && (address & (bytes - 1))) fail_access(kMisalignedAddress, address, bytes, kind);
  if (!traffic_.empty()) count_traffic(address, bytes, kind, site);
  if (kind == Access::atomic || kind == Access::volatile_store)
    maybe_preempt(odds_.racing_write);
  else
    maybe_preempt(kind == Access::volatile_load ? odds_.racing_read : odds_.plain);
}

void Grid::check_other_memory(uintptr_t address, size_t bytes, Access kind) {
  for (const Buffer& buffer : launch_.buffers) {
    if (!buffer.holds(address, bytes)) continue;
    last_buffer_ = buffer;
    return;
  }
  if (touch_shared(address, bytes)) return;
  if (launch_.kernel.module->has_static_data(address, bytes, writes(kind))) return;
  fail_access(kIllegalAddress, address, bytes, kind);
}

bool Grid::touch_shared(uintptr_t address, size_t bytes) {
  Block& block = *current_->warp->block;
  if (!block.shared.holds(address, bytes)) return false;
  const size_t span = (address - block.shared.start) / kSharedSpan;
  const Span variable{block.shared.start + span * kSharedSpan,
                      launch_.kernel.module->shared_variables()[span]};
  if (!variable.holds(address, bytes)) return false;
  if (block.shared_touched[span]) return true;
  block.shared_touched[span] = true;
  block.shared_bytes += variable.bytes;
  if (block.shared_bytes > kMaxSharedBytes) {
    fail(kSharedMemoryLimit,
         format("the block uses %zu bytes of __shared__ memory, and may use %zu",
                block.shared_bytes, kMaxSharedBytes));
  }
  Random(random_.next()).fill_with_garbage(reinterpret_cast<char*>(variable.start), variable.bytes);
  return true;
}

// Of several parameters in one allocation, the nearest below the address is charged.
void Grid::count_traffic(uintptr_t address, size_t bytes, Access kind, const void* site) {
  const Buffer* owner = nullptr;
  for (const Buffer& buffer : launch_.buffers) {
    if (!buffer.holds(address, bytes)) continue;
    if (!owner || address - buffer.pointer < address - owner->pointer) owner = &buffer;
  }
  if (!owner) return;
  Traffic& traffic = *traffic_[owner - launch_.buffers.data()];
  traffic.transactions += current_->warp->coalescer.add(site, current_->lane, address, bytes);
  traffic.atomics += kind == Access::atomic;
}

Bits Grid::atomic(void* address, Atomic op, Number type, Bits a, Bits b, const void* site) {
  const bool wide = type >= Number::u64;
  access(uintptr_t(address), wide ? 8 : 4, Access::atomic, site);
  const Block& block = *current_->warp->block;
  const uint64_t who = uint64_t{block.index.x} << 10 | (current_ - block.threads.data());
  counters_.interleaving = Random::mix(counters_.interleaving + who + 1);

  const Bits old = wide ? *static_cast<Bits*>(address) : *static_cast<uint32_t*>(address);
  if (op == Atomic::cas && old == a && random_.chance(launch_.settings.spurious_cas_rate)) {
    counters_.spurious_cas_failures++;
    return ~old;
  }
  if (wide)
    *static_cast<Bits*>(address) = updated(op, type, old, a, b);
  else
    *static_cast<uint32_t*>(address) = updated(op, type, old, a, b);
  return old;
}

void Grid::fail_access(const FaultKind& fault, uintptr_t address, size_t bytes, Access kind) {
  const char* action = kind == Access::atomic ? "an atomic" : writes(kind) ? "a store" : "a load";
  const std::string place = locate(address, launch_.buffers, *current_->warp->block,
                                   launch_.kernel.module->shared_variables());
  fail(fault, format("%s of %zu bytes %s", action, bytes, place.c_str()));
}

}  // namespace harness
