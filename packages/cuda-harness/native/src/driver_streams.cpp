// The driver's functions for streams and events.
#include "state.h"

using namespace harness;

Streams::Handle State::stream(CUstream handle) {
  // Null, CU_STREAM_LEGACY and CU_STREAM_PER_THREAD.
  if (uintptr_t(handle) <= 1) return streams.legacy();
  if (uintptr_t(handle) == 2) {
    thread_local const Streams::Handle per_thread = streams.create(true);
    return per_thread;
  }
  const Streams::Handle* found = stream_handles.find(handle);
  return found ? *found : nullptr;
}

CUresult State::enqueue(CUstream handle, std::function<void()> work) {
  const Streams::Handle target = stream(handle);
  if (!target) return CUDA_ERROR_INVALID_HANDLE;
  streams.enqueue(target, [this, work = std::move(work)] {
    if (!fault) work();
  });
  return CUDA_SUCCESS;
}

EXPORT CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  return in_context([&](State& driver) {
    if (!stream || flags > unsigned{CU_STREAM_NON_BLOCKING}) return CUDA_ERROR_INVALID_VALUE;
    return give(stream, driver.stream_handles.add(driver.streams.create(flags == 0)));
  });
}

EXPORT CUresult cuStreamDestroy_v2(CUstream stream) {
  return in_context([&](State& driver) { return driver.stream_handles.remove(stream); });
}

EXPORT CUresult cuStreamSynchronize(CUstream handle) {
  return in_context([&](State& driver) {
    const Streams::Handle stream = driver.stream(handle);
    if (!stream) return CUDA_ERROR_INVALID_HANDLE;
    driver.streams.finish(stream);
    return driver.status();
  });
}

EXPORT CUresult cuCtxSynchronize() {
  return in_context([&](State& driver) {
    driver.streams.finish_all();
    return driver.status();
  });
}

EXPORT CUresult cuStreamWaitEvent(CUstream handle, CUevent event, unsigned flags) {
  return in_context([&](State& driver) {
    const Streams::Handle stream = driver.stream(handle);
    const Mark* mark = driver.events.find(event);
    if (!stream || !mark) return CUDA_ERROR_INVALID_HANDLE;
    if (flags != 0) return CUDA_ERROR_INVALID_VALUE;
    driver.streams.enqueue(stream, nullptr, *mark);
    return CUDA_SUCCESS;
  });
}

EXPORT CUresult cuEventCreate(CUevent* event, unsigned flags) {
  return in_context([&](State& driver) {
    // Blocking synchronisation and disabled timing make no difference here.
    if (!event || flags > 3) return CUDA_ERROR_INVALID_VALUE;
    return give(event, driver.events.add({}));
  });
}

EXPORT CUresult cuEventRecord(CUevent event, CUstream handle) {
  return in_context([&](State& driver) {
    const Streams::Handle stream = driver.stream(handle);
    Mark* mark = driver.events.find(event);
    if (!stream || !mark) return CUDA_ERROR_INVALID_HANDLE;
    *mark = driver.streams.enqueue(stream, nullptr);
    return CUDA_SUCCESS;
  });
}

EXPORT CUresult cuEventDestroy_v2(CUevent event) {
  return in_context([&](State& driver) { return driver.events.remove(event); });
}
