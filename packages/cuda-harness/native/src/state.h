// The driver's one device and its primary context.
#pragma once

#include <mutex>
#include <unordered_map>

#include "launch.h"
#include "memory.h"
#include "streams.h"

namespace harness {

// Objects by the handles that callers hold. A handle is never reused, so a stale one is refused.
template <class Handle, class Object>
class Registry {
 public:
  Handle add(Object object) {
    const Handle handle = reinterpret_cast<Handle>(next_ += 16);
    objects_.emplace(handle, std::move(object));
    return handle;
  }
  Object* find(Handle handle) {
    const auto found = objects_.find(handle);
    return found == objects_.end() ? nullptr : &found->second;
  }
  CUresult remove(Handle handle) {
    return objects_.erase(handle) ? CUDA_SUCCESS : CUDA_ERROR_INVALID_HANDLE;
  }
  void clear() { objects_.clear(); }

 private:
  std::unordered_map<Handle, Object> objects_;
  uintptr_t next_ = 0x1000;
};

struct LoadedModule {
  std::shared_ptr<Module> module;
  std::map<std::string, CUfunction> functions;
};

struct State {
  // Held for the whole of each call, and so while kernels run.
  std::mutex mutex;
  bool initialized = false;
  unsigned retains = 0;

  Memory memory;
  Streams streams;
  Registry<CUstream, Streams::Handle> stream_handles;
  Registry<CUevent, Mark> events;
  Registry<CUmodule, LoadedModule> modules;
  Registry<CUfunction, Kernel> functions;

  Settings settings;
  Counters counters;
  // Allocations fail from the first of these counts up to the second.
  uint64_t failing_from = 0, failing_until = 0;
  // Sticky: until a reset, queued work is dropped and every call in the context returns it.
  std::optional<Fault> fault;

  CUcontext context() { return reinterpret_cast<CUcontext>(this); }
  CUresult status() const { return fault ? fault->kind.result : CUDA_SUCCESS; }
  // Null if there is no such stream.
  Streams::Handle stream(CUstream handle);
  CUresult enqueue(CUstream handle, std::function<void()> work);
};

State& state();
bool has_current_context();

template <class Body>
CUresult after_init(Body body) try {
  State& driver = state();
  const std::lock_guard lock(driver.mutex);
  return driver.initialized ? body(driver) : CUDA_ERROR_NOT_INITIALIZED;
} catch (const std::bad_alloc&) {
  return CUDA_ERROR_OUT_OF_MEMORY;
}

template <class Body>
CUresult in_context(Body body) {
  return after_init([&](State& driver) {
    if (!has_current_context() || driver.retains == 0) return CUDA_ERROR_INVALID_CONTEXT;
    return driver.fault ? driver.status() : body(driver);
  });
}

template <class T, class Value>
CUresult give(T* out, Value value) {
  if (!out) return CUDA_ERROR_INVALID_VALUE;
  *out = value;
  return CUDA_SUCCESS;
}

}  // namespace harness
