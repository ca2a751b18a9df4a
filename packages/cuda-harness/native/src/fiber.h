// Stacks, and switching between them.
#pragma once

#include <cstddef>

#if defined(__x86_64__) && !defined(HARNESS_UCONTEXT)
#define HARNESS_OWN_SWITCH
extern "C" void harness_switch_stacks(void** save, void* load);
#else
#include <ucontext.h>
#endif

namespace harness {

class Fiber {
 public:
  // Takes over one of the process's stacks, whatever ran on it. `entry` must never return.
  void prepare(size_t stack_number, void (*entry)());

#ifdef HARNESS_OWN_SWITCH
  void switch_to(Fiber& other) { harness_switch_stacks(&stack_pointer_, other.stack_pointer_); }

 private:
  void* stack_pointer_ = nullptr;
#else
  void switch_to(Fiber& other) { swapcontext(&context_, &other.context_); }

 private:
  ucontext_t context_;
#endif
};

}  // namespace harness
