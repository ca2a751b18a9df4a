// A driver and NVRTC just real enough for the back end's failure paths. Built against the real
// headers, so it exports the real symbols. It runs no CUDA: every kernel adds its scalar to `count`
// words of its buffer. Tests steer it with MOCK_* variables, and read its calls from MOCK_TRACE.
#include <cuda.h>
#include <nvrtc.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

namespace {

std::mutex mutex;
std::map<CUdeviceptr, size_t> allocations;
// Work runs only when somebody waits, so a missing wait shows as wrong data.
std::vector<std::function<void()>> queued;
// The addresses that the queued work uses.
std::set<CUdeviceptr> in_use;
thread_local std::vector<CUcontext> contexts;
const auto primary = reinterpret_cast<CUcontext>(0x100);
const auto stream = reinterpret_cast<CUstream>(0x200);

long setting(const char* name, long otherwise) {
  const char* text = getenv(name);
  return text && *text ? atol(text) : otherwise;
}

// MOCK_FAIL_<call> is the result that the call gives.
int enter(const std::string& call, const std::string& detail = "") {
  if (FILE* trace = getenv("MOCK_TRACE") ? fopen(getenv("MOCK_TRACE"), "a") : nullptr) {
    fprintf(trace, "%s%s%s\n", call.c_str(), detail.empty() ? "" : " ", detail.c_str());
    fclose(trace);
  }
  return setting(("MOCK_FAIL_" + call).c_str(), 0);
}

#define ENTER(...)                   \
  const std::lock_guard lock(mutex); \
  if (const int failure = enter(__VA_ARGS__)) return CUresult(failure)
#define IN_CONTEXT(...) \
  ENTER(__VA_ARGS__);   \
  if (contexts.empty() || contexts.back() != primary) return CUDA_ERROR_INVALID_CONTEXT

template <typename T, typename V>
CUresult give(T* target, V value) {
  *target = T(value);
  return CUDA_SUCCESS;
}

CUresult queue(CUstream on, std::set<CUdeviceptr> addresses, std::function<void()> work) {
  if (on != stream) return CUDA_ERROR_INVALID_HANDLE;
  queued.push_back(work);
  in_use.merge(addresses);
  return CUDA_SUCCESS;
}

CUresult drain() {
  usleep(1000 * setting("MOCK_WAIT_MS", 0));
  for (const auto& work : queued) work();
  queued.clear();
  in_use.clear();
  return CUDA_SUCCESS;
}

void* host(CUdeviceptr address) { return reinterpret_cast<void*>(address); }
std::string number(const void* handle) { return std::to_string(uintptr_t(handle)); }

}  // namespace

CUresult cuInit(unsigned) { return CUresult(enter("cuInit")); }
CUresult cuDriverGetVersion(int* version) { return give(version, setting("MOCK_DRIVER", 13000)); }
CUresult cuGetErrorName(CUresult result, const char** name) {
  static thread_local std::string text;
  *name = result == 12345 ? nullptr : (text = "MOCK_" + std::to_string(result)).c_str();
  return *name ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}
CUresult cuGetErrorString(CUresult, const char** text) { return give(text, "mock text"); }
CUresult cuDeviceGetCount(int* count) { return give(count, setting("MOCK_DEVICES", 2)); }
CUresult cuDeviceGet(CUdevice* device, int index) { return give(device, index + 10); }
CUresult cuDeviceGetName(char* name, int capacity, CUdevice device) {
  snprintf(name, capacity, "Mock %d", device - 10);
  return CUDA_SUCCESS;
}
CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice) {
  const long capability = setting("MOCK_CAPABILITY", 86);
  const std::map<int, long> values = {
      {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, capability / 10},
      {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, capability % 10},
      {CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, 1024},
      {CU_DEVICE_ATTRIBUTE_MAX_GRID_DIM_X, 0x7fffffff}};
  return give(value, values.at(attribute));
}
CUresult cuDeviceTotalMem(size_t* bytes, CUdevice) { return give(bytes, 8 << 20); }
CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice) {
  ENTER("retain");
  return give(context, primary);
}
CUresult cuDevicePrimaryCtxRelease(CUdevice) { return CUresult(enter("release")); }
CUresult cuCtxPushCurrent(CUcontext context) {
  contexts.push_back(context);
  return CUDA_SUCCESS;
}
CUresult cuCtxPopCurrent(CUcontext* context) {
  *context = contexts.at(contexts.size() - 1);
  contexts.pop_back();
  return CUDA_SUCCESS;
}
CUresult cuCtxGetCurrent(CUcontext* context) {
  return give(context, contexts.empty() ? nullptr : contexts.back());
}
CUresult cuCtxSynchronize() {
  IN_CONTEXT("syncContext");
  return drain();
}

CUresult cuStreamCreate(CUstream* created, unsigned flags) {
  IN_CONTEXT("createStream");
  return flags == CU_STREAM_NON_BLOCKING ? give(created, stream) : CUDA_ERROR_INVALID_VALUE;
}
CUresult cuStreamDestroy(CUstream) { return CUresult(enter("destroyStream")); }
CUresult cuStreamSynchronize(CUstream) {
  IN_CONTEXT("sync");
  return drain();
}
CUresult cuEventCreate(CUevent* event, unsigned) {
  IN_CONTEXT("createEvent");
  return give(event, 0x300ul);
}
CUresult cuEventRecord(CUevent, CUstream on) { return CUresult(enter("record", number(on))); }
CUresult cuStreamWaitEvent(CUstream on, CUevent, unsigned) {
  return CUresult(enter("wait", number(on)));
}
CUresult cuEventDestroy(CUevent) { return CUresult(enter("destroyEvent")); }

CUresult cuMemAlloc(CUdeviceptr* address, size_t bytes) {
  IN_CONTEXT("alloc", std::to_string(bytes));
  if (bytes == 0) return CUDA_ERROR_INVALID_VALUE;
  size_t room = 8 << 20;
  for (const auto& allocation : allocations) room -= allocation.second;
  if (bytes > room) return CUDA_ERROR_OUT_OF_MEMORY;
  *address = CUdeviceptr(memset(malloc(bytes), 0xa5, bytes));
  allocations[*address] = bytes;
  return CUDA_SUCCESS;
}
CUresult cuMemFree(CUdeviceptr address) {
  IN_CONTEXT("free", std::to_string(allocations.at(address)));
  // Other threads may have queued work on other blocks since the caller waited.
  if (in_use.lower_bound(address) != in_use.lower_bound(address + allocations.at(address))) {
    // A lost context never runs its work; in a live one, this would be a use after free.
    if (!setting("MOCK_FAIL_sync", 0)) abort();
    queued.clear();
    in_use.clear();
  }
  allocations.erase(address);
  free(host(address));
  return CUDA_SUCCESS;
}
CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char byte, size_t bytes, CUstream on) {
  IN_CONTEXT("fill");
  return queue(on, {to}, [=] { memset(host(to), byte, bytes); });
}
CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream on) {
  IN_CONTEXT("upload");
  return queue(on, {to}, [=] { memcpy(host(to), from, bytes); });
}
CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream on) {
  IN_CONTEXT("download");
  return queue(on, {from}, [=] { memcpy(to, host(from), bytes); });
}
CUresult cuMemcpyDtoDAsync(CUdeviceptr to, CUdeviceptr from, size_t bytes, CUstream on) {
  IN_CONTEXT("copy");
  return queue(on, {to, from}, [=] { memcpy(host(to), host(from), bytes); });
}
CUresult cuPointerGetAttribute(void* value, CUpointer_attribute attribute, CUdeviceptr address) {
  IN_CONTEXT("pointer");
  for (const auto& [start, bytes] : allocations) {
    if (address < start || address >= start + bytes) continue;
    if (attribute == CU_POINTER_ATTRIBUTE_RANGE_START_ADDR) return give((CUdeviceptr*)value, start);
    if (attribute == CU_POINTER_ATTRIBUTE_RANGE_SIZE) return give((size_t*)value, bytes);
    if (attribute == CU_POINTER_ATTRIBUTE_DEVICE_ORDINAL) return give((int*)value, 0);
    return give((unsigned*)value, setting("MOCK_MEMORY_TYPE", CU_MEMORYTYPE_DEVICE));
  }
  return CUDA_ERROR_INVALID_VALUE;
}

CUresult cuModuleLoadData(CUmodule* module, const void* image) {
  const std::string text = static_cast<const char*>(image);
  IN_CONTEXT("load", text.rfind("\177ELF", 0) == 0 ? "ELF" : text.substr(0, text.find('\n')));
  return give(module, 0x400ul);
}
CUresult cuModuleUnload(CUmodule) { return CUresult(enter("unload")); }
CUresult cuModuleGetFunction(CUfunction* function, CUmodule, const char* name) {
  IN_CONTEXT("function", name);
  return give(function, 0x500ul);
}
#ifndef MOCK_WITHOUT_LAUNCH
CUresult cuLaunchKernel(CUfunction, unsigned groups, unsigned, unsigned, unsigned threads, unsigned,
                        unsigned, unsigned, CUstream on, void** arguments, void**) {
  IN_CONTEXT("launch", std::to_string(groups) + "x" + std::to_string(threads));
  const unsigned count = *static_cast<unsigned*>(arguments[0]);
  unsigned* words = *static_cast<unsigned**>(arguments[1]);
  const unsigned amount = *static_cast<unsigned*>(arguments[2]);
  return queue(on, {CUdeviceptr(words)}, [=] {
    for (unsigned i = 0; amount != 0 && i < count; i++) words[i] += amount;
  });
}
#endif

#ifndef MOCK_NVRTC_MAJOR
#define MOCK_NVRTC_MAJOR 13
#endif

struct _nvrtcProgram {
  std::string option;
};

namespace {

const std::vector<int> architectures =
    MOCK_NVRTC_MAJOR == 12 ? std::vector<int>{50, 70, 75, 86} : std::vector<int>{75, 86, 90};

nvrtcResult size_of(const std::string& text, size_t* bytes) {
  return nvrtcResult(give(bytes, text.size() + 1));
}

nvrtcResult copy(const std::string& text, char* target) {
  strcpy(target, text.c_str());
  return NVRTC_SUCCESS;
}

}  // namespace

nvrtcResult nvrtcVersion(int* major, int* minor) {
  *major = MOCK_NVRTC_MAJOR;
  return nvrtcResult(give(minor, 4));
}
const char* nvrtcGetErrorString(nvrtcResult) { return "MOCK_NVRTC_ERROR"; }
nvrtcResult nvrtcGetNumSupportedArchs(int* n) { return nvrtcResult(give(n, architectures.size())); }
nvrtcResult nvrtcGetSupportedArchs(int* list) {
  std::copy(architectures.begin(), architectures.end(), list);
  return NVRTC_SUCCESS;
}
nvrtcResult nvrtcCreateProgram(nvrtcProgram* program, const char*, const char*, int,
                               const char* const*, const char* const*) {
  return nvrtcResult(give(program, new _nvrtcProgram));
}
nvrtcResult nvrtcDestroyProgram(nvrtcProgram* program) {
  delete *program;
  return NVRTC_SUCCESS;
}
nvrtcResult nvrtcCompileProgram(nvrtcProgram program, int, const char* const* options) {
  program->option = strchr(options[0], '=') + 1;
  return nvrtcResult(enter("compile"));
}
nvrtcResult nvrtcGetProgramLogSize(nvrtcProgram, size_t* n) { return size_of("mock log", n); }
nvrtcResult nvrtcGetProgramLog(nvrtcProgram, char* to) { return copy("mock log", to); }
nvrtcResult nvrtcGetCUBINSize(nvrtcProgram p, size_t* n) { return size_of("bin " + p->option, n); }
nvrtcResult nvrtcGetCUBIN(nvrtcProgram p, char* to) { return copy("bin " + p->option, to); }
nvrtcResult nvrtcGetPTXSize(nvrtcProgram p, size_t* n) { return size_of("ptx " + p->option, n); }
nvrtcResult nvrtcGetPTX(nvrtcProgram p, char* to) { return copy("ptx " + p->option, to); }
