// Uses the core as a binding would. The argument is the source of the test kernels.
#include <sched.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <thread>
#include <vector>

#include "warpsmith.h"

#define CHECK(condition)                                                               \
  if (!(condition)) {                                                                  \
    std::fprintf(stderr, "line %d: %s (%s)\n", __LINE__, #condition, ws_last_error()); \
    _exit(1);                                                                          \
  }

static ws_device* device;
static ws_program* program;

static ws_status launch(const char* kernel, uint32_t count, uint32_t (&words)[8]) {
  ws_memory* memory;
  CHECK(ws_memory_borrow(device, words, sizeof words, &memory) == WS_OK);
  const ws_launch arguments = {kernel, &memory, nullptr, 1, 0, count, 0, 0, 0};
  const ws_status status = ws_program_launch(program, &arguments);
  ws_memory_release(memory);
  return status;
}

static void run_phases() {
  uint32_t turns[8];
  CHECK(launch("phases", 900, turns) == WS_OK);
  for (uint32_t worker = 0; worker < 8; worker++) CHECK(turns[worker] == (8 - worker) * 100);
}

static void in_child(void (*body)()) {
  const pid_t child = fork();
  if (child == 0) {
    alarm(60);
    body();
    _exit(0);
  }
  int status;
  CHECK(waitpid(child, &status, 0) == child && status == 0);
}

static void errors_are_statuses() {
  ws_device* cuda;
  ws_device_options options{};
  options.driver = "/no/such/driver.so";
  CHECK(ws_device_open("cuda", &options, &cuda) == WS_ERROR_DEVICE_UNAVAILABLE);
  CHECK(ws_device_open(nullptr, nullptr, &cuda) == WS_ERROR_ARGUMENT);
  ws_memory* memory;
  CHECK(ws_memory_allocate(device, UINT64_MAX, &memory) == WS_ERROR_OUT_OF_MEMORY);
  CHECK(ws_memory_allocate(device, 8, &memory) == WS_OK);
  uint32_t words[8];
  CHECK(ws_memory_read(memory, 5, words, 4) == WS_ERROR_ARGUMENT);
  CHECK(ws_memory_write(memory, UINT64_MAX, words, 4) == WS_ERROR_ARGUMENT);
  ws_memory_release(memory);
  CHECK(launch("absent", 1, words) == WS_ERROR_COMPILE);
  CHECK(std::strstr(ws_last_error(), "ws_kernel_absent"));
}

static void forks_while_threads_launch() {
  std::atomic<bool> stop{false};
  std::vector<std::thread> callers;
  for (int i = 0; i < 3; i++) {
    callers.emplace_back([&] {
      do run_phases();
      while (!stop);
    });
  }
  for (int i = 0; i < 10; i++) {
    in_child([] {
      uint32_t arrivals[8] = {};
      CHECK(launch("meet", 1, arrivals) == WS_OK && arrivals[0] == 3);
      run_phases();
      ws_program_release(program);
      ws_device_release(device);
    });
  }
  stop = true;
  for (std::thread& caller : callers) caller.join();
}

#ifdef __linux__
static void failed_resize_changes_nothing() {
  const uint64_t bytes = 8 << 20;
  ws_memory* memory;
  CHECK(ws_memory_allocate(device, bytes, &memory) == WS_OK);
  CHECK(ws_memory_write(memory, bytes - 5, "kept", 5) == WS_OK);
  const rlimit limit = {4ull << 30, 4ull << 30};
  CHECK(setrlimit(RLIMIT_AS, &limit) == 0);
  CHECK(ws_memory_resize(memory, 8ull << 30) == WS_ERROR_OUT_OF_MEMORY);
  CHECK(ws_memory_bytes(memory) == bytes);
  CHECK(std::strcmp(static_cast<char*>(ws_memory_address(memory)) + bytes - 5, "kept") == 0);
}

static void threads_follow_the_affinity_mask() {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  CHECK(sched_setaffinity(0, sizeof one, &one) == 0);
  unsetenv("WARPSMITH_THREADS");
  ws_device_info info;
  CHECK(ws_device_open("cpu", nullptr, &device) == WS_OK);
  CHECK(ws_device_describe(device, &info) == WS_OK && info.threads == 1);
}
#endif

int main(int, char** argv) {
  CHECK(ws_abi() == WS_ABI);
  ws_device_options options{};
  options.threads = 3;
  CHECK(ws_device_open("cpu", &options, &device) == WS_OK);
  CHECK(ws_program_load(device, argv[1], nullptr, &program) == WS_OK);
  errors_are_statuses();
#ifdef __linux__
  in_child(failed_resize_changes_nothing);
  in_child(threads_follow_the_affinity_mask);
#endif
  forks_while_threads_launch();
  ws_device_release(device);
  ws_program_release(program);
  std::puts("passed");
}
