// What the Node binding is made of: handles, argument conversion and a way off the event loop.
#pragma once

#include <napi.h>

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "warpsmith.h"

namespace {

using Arguments = Napi::CallbackInfo;

Napi::Error make_error(Napi::Env env, ws_status status, const std::string& message) {
  Napi::Error error = Napi::Error::New(env, message);
  error.Set("status", Napi::Number::New(env, status));
  return error;
}

void check(Napi::Env env, ws_status status) {
  if (status != WS_OK) throw make_error(env, status, ws_last_error());
}

// A job holds its own share of each object, so neither `release` nor the collector can free one
// from under it.
using Handle = Napi::External<std::shared_ptr<void>>;

Napi::Value make_handle(Napi::Env env, std::shared_ptr<void> object) {
  return Handle::New(env, new std::shared_ptr<void>(std::move(object)),
                     [](Napi::Env, std::shared_ptr<void>* share) { delete share; });
}

template <typename T>
std::shared_ptr<T> share(Napi::Value handle) {
  const auto& object = *handle.As<Handle>().Data();
  if (!object) throw make_error(handle.Env(), WS_ERROR_DEVICE, "The handle has been released.");
  return std::static_pointer_cast<T>(object);
}

std::string text(Napi::Value value) { return value.As<Napi::String>(); }
uint32_t u32(Napi::Value value) { return value.As<Napi::Number>().Uint32Value(); }
uint64_t u64(Napi::Value value) { return value.As<Napi::Number>().Int64Value(); }
bool flag(Napi::Value value) { return value.As<Napi::Boolean>(); }

struct Span {
  void* data;
  size_t bytes;
};

Span span_of(Napi::Value value) {
  void* data;
  napi_value buffer;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, nullptr, nullptr, &data, &buffer, nullptr);
  if (status != napi_ok) throw Napi::Error::New(value.Env());
  const Napi::Value storage(value.Env(), buffer);
  if (storage.IsArrayBuffer() && storage.As<Napi::ArrayBuffer>().IsDetached()) {
    throw make_error(value.Env(), WS_ERROR_ARGUMENT, "An array's buffer is detached.");
  }
  return {data, value.As<Napi::TypedArray>().ByteLength()};
}

// Bytes in live memories, and how many of them the collector has been told of.
struct Ledger {
  std::shared_ptr<std::atomic<int64_t>> live = std::make_shared<std::atomic<int64_t>>(0);
  int64_t reported = 0;
};

// Makes the collector look for forgotten tables as new ones appear. It is not told of a resize at
// once, or every reserve-then-trim would start a collection.
void report_memory(Napi::Env env) {
  Ledger& ledger = *env.GetInstanceData<Ledger>();
  const int64_t live = *ledger.live;
  Napi::MemoryManagement::AdjustExternalMemory(env, live - std::exchange(ledger.reported, live));
}

// A call into the core, and all that must stay alive until it returns.
struct Job {
  std::function<ws_status()> work;
  std::function<Napi::Value(Napi::Env)> result = [](Napi::Env env) { return env.Undefined(); };
  std::vector<Napi::Reference<Napi::Value>> arrays;
  std::vector<std::shared_ptr<ws_memory>> memories;

  Span keep(Napi::Value array) {
    arrays.push_back(Napi::Persistent(array));
    return span_of(array);
  }

  ws_memory* memory(Napi::Value device, Napi::Value storage) {
    if (!storage.IsTypedArray()) return memories.emplace_back(share<ws_memory>(storage)).get();
    const Span span = keep(storage);
    ws_memory* borrowed;
    check(device.Env(),
          ws_memory_borrow(share<ws_device>(device).get(), span.data, span.bytes, &borrowed));
    return memories.emplace_back(borrowed, ws_memory_release).get();
  }
};

// A job that makes an object of the core, and whose result is a handle to it.
template <typename T, typename Create, typename Release>
Job creation(Create create, Release release) {
  const auto made = std::make_shared<std::shared_ptr<T>>();
  Job job;
  job.work = [made, create, release] {
    T* object;
    const ws_status status = create(&object);
    if (status == WS_OK) made->reset(object, release);
    return status;
  };
  job.result = [made](Napi::Env env) { return make_handle(env, std::move(*made)); };
  return job;
}

class Worker final : public Napi::AsyncWorker {
 public:
  Worker(Napi::Env env, Job job)
      : AsyncWorker(env, "warpsmith"), deferred_(env), job_(std::move(job)) {}

  Napi::Promise promise() const { return deferred_.Promise(); }

 private:
  void Execute() override {
    status_ = job_.work();
    if (status_ != WS_OK) message_ = ws_last_error();
  }

  void OnOK() override {
    if (status_ == WS_OK) return deferred_.Resolve(job_.result(Env()));
    deferred_.Reject(make_error(Env(), status_, message_).Value());
  }

  Napi::Promise::Deferred deferred_;
  Job job_;
  ws_status status_ = WS_OK;
  std::string message_;
};

Napi::Value run(Napi::Env env, Job job, bool background) {
  if (!background) {
    check(env, job.work());
    return job.result(env);
  }
  auto* worker = new Worker(env, std::move(job));  // Deletes itself once it has settled.
  worker->Queue();
  return worker->promise();
}

}  // namespace
