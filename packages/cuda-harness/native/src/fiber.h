// Stacks, and switching between them.
#pragma once

#include <cstddef>
#include <cstdint>

#if defined(__x86_64__) && !defined(HARNESS_UCONTEXT)
#define HARNESS_OWN_SWITCH
extern "C" uint64_t harness_switch_stacks(void** save, void* load, uint64_t result);
#else
#include <ucontext.h>
#endif

namespace harness {

class Fiber {
 public:
  // Takes over one of the process's stacks, whatever ran on it. `entry` must never return.
  void prepare(size_t stack_number, void (*entry)());

  // What its pending `switch_to` will return.
  uint64_t result = 0;

#ifdef HARNESS_OWN_SWITCH
  uint64_t switch_to(Fiber& other) {
    return harness_switch_stacks(&stack_pointer_, other.stack_pointer_, other.result);
  }

 private:
  void* stack_pointer_ = nullptr;
#else
  uint64_t switch_to(Fiber& other) {
    swapcontext(&context_, &other.context_);
    return result;
  }

 private:
  ucontext_t context_;
#endif
};

}  // namespace harness
