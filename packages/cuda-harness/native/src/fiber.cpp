#include "fiber.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <new>
#include <vector>

#include "../device/abi.h"

#ifdef HARNESS_OWN_SWITCH
// Reached by tail calls, it lands straight in the next thread's kernel. A `ret` would mispredict
// that each time, since the thread that stops is always a collective ahead of the one that resumes.
asm(R"(
  .pushsection .text
  .globl harness_switch_stacks
  .hidden harness_switch_stacks
  .type harness_switch_stacks, @function
harness_switch_stacks:
  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
  mov %rsp, (%rdi)
  mov %rsi, %rsp
  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
  mov %rdx, %rax
  pop %rcx
  jmp *%rcx
  .popsection
)");
#endif

namespace harness {
namespace {

// Stacks are kept for the life of the process. The lowest page of each is a guard.
char* stack(size_t number) {
  constexpr size_t kBatch = 64;
  static auto& stacks = *new std::vector<char*>;
  while (number >= stacks.size()) {
    void* mapped = mmap(nullptr, (kBatch + 1) * kStackBytes, PROT_READ | PROT_WRITE,
                        MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapped == MAP_FAILED) throw std::bad_alloc();
    char* first = static_cast<char*>(mapped) + -uintptr_t(mapped) % kStackBytes;
    for (size_t i = 0; i < kBatch; i++) {
      stacks.push_back(first + i * kStackBytes);
      mprotect(stacks.back(), getpagesize(), PROT_NONE);
    }
  }
  return stacks[number];
}

}  // namespace

void Fiber::prepare(size_t stack_number, void (*entry)()) {
  char* base = stack(stack_number);
  // Staggered, or the tops of all the stacks would compete for the same few cache sets.
  const size_t bytes = kStackBytes - stack_number * (4096 + 320) % (kStackBytes / 4);
#ifdef HARNESS_OWN_SWITCH
  // Six registers, the address that the switch returns to, and a null one above it.
  void** frame = reinterpret_cast<void**>(base + bytes) - 8;
  frame[6] = reinterpret_cast<void*>(entry);
  frame[7] = nullptr;
  stack_pointer_ = frame;
#else
  getcontext(&context_);
  context_.uc_stack.ss_sp = base;
  context_.uc_stack.ss_size = bytes;
  context_.uc_link = nullptr;
  makecontext(&context_, entry, 0);
#endif
}

}  // namespace harness
