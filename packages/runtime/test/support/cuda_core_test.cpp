// Uses a CUDA device as a binding would. The arguments are the mock driver, which is also linked
// in, and a site-packages folder that holds an NVRTC.
#include <cuda.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>
#include <thread>
#include <vector>

#include "warpsmith.h"

#define CHECK(condition)                                                               \
  if (!(condition)) {                                                                  \
    std::fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, ws_last_error()); \
    _exit(1);                                                                          \
  }

static ws_device_options options;
static ws_device* device;
static ws_program* program;

static void add_and_read(uint32_t amount) {
  ws_memory* memory;
  CHECK(ws_memory_allocate(device, 16, &memory) == WS_OK);
  const ws_launch launch = {"add", &memory, &amount, 1, 1, 3, 64, 64, 0};
  CHECK(ws_program_launch(program, &launch) == WS_OK);
  uint32_t words[4];
  CHECK(ws_memory_read(memory, 0, words, sizeof words) == WS_OK);
  CHECK(words[0] == amount && words[2] == amount && words[3] == 0);
  ws_memory_release(memory);
}

static void threads_keep_their_own_context() {
  std::vector<std::thread> threads;
  for (uintptr_t i = 0; i < 4; i++) {
    threads.emplace_back([i] {
      const auto own = reinterpret_cast<CUcontext>(i);
      if (own) cuCtxPushCurrent(own);
      for (uint32_t round = 1; round < 50; round++) add_and_read(round + 100 * i);
      ws_memory* memory;
      CHECK(ws_memory_allocate(device, UINT64_MAX, &memory) == WS_ERROR_OUT_OF_MEMORY);
      CUcontext current;
      cuCtxGetCurrent(&current);
      CHECK(current == own);
    });
  }
  for (std::thread& thread : threads) thread.join();
}

static void streams_are_ordered() {
  uintptr_t own;
  CHECK(ws_cuda_stream(device, &own) == WS_OK && own == 0x200);
  CHECK(ws_cuda_wait_for_stream(device, 1) == WS_OK);
  CHECK(ws_cuda_make_stream_wait(device, 2) == WS_OK);
  CHECK(ws_cuda_wait_for_stream(device, own) == WS_OK);
  ws_device* cpu;
  CHECK(ws_device_open("cpu", nullptr, &cpu) == WS_OK);
  CHECK(ws_cuda_wait_for_stream(cpu, 1) == WS_ERROR_ARGUMENT);
  ws_device_release(cpu);
}

static void a_forked_child_is_refused() {
  const pid_t child = fork();
  if (child == 0) {
    ws_memory* memory;
    CHECK(ws_memory_allocate(device, 4, &memory) == WS_ERROR_DEVICE);
    CHECK(std::strstr(ws_last_error(), "after a fork") && ws_device_lost(device));
    ws_device* another;
    CHECK(ws_device_open("cuda", &options, &another) == WS_ERROR_DEVICE_UNAVAILABLE);
    CHECK(std::strstr(ws_last_error(), "spawn"));
    ws_program_release(program);
    ws_device_release(device);
    _exit(0);
  }
  int status;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
  add_and_read(7);
}

int main(int, char** argv) {
  const char* folders[] = {argv[2], nullptr};
  options.driver = argv[1];
  options.nvrtc_folders = folders;
  CHECK(ws_device_open("cuda", &options, &device) == WS_OK);
  CHECK(ws_program_load(device, "source", nullptr, &program) == WS_OK);
  threads_keep_their_own_context();
  streams_are_ordered();
  a_forked_child_is_refused();
  ws_device_release(device);
  ws_program_release(program);
  std::puts("passed");
}
