// The Node binding: the C interface, plus lifetimes and a way off the event loop.
// Its only caller is src/native, whose `Addon` interface gives the signatures.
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

Napi::Value open_device(const Arguments& args) {
  const std::string isa = text(args[2]);
  const ws_device_options options = {u32(args[1]), isa.c_str()};
  ws_device* device;
  check(args.Env(), ws_device_open(text(args[0]).c_str(), &options, &device));
  return make_handle(args.Env(), std::shared_ptr<ws_device>(device, ws_device_release));
}

Napi::Value describe(const Arguments& args) {
  ws_device_info info;
  check(args.Env(), ws_device_describe(share<ws_device>(args[0]).get(), &info));
  auto result = Napi::Object::New(args.Env());
  result.Set("name", info.name);
  result.Set("isa", info.isa);
  result.Set("threads", info.threads);
  return result;
}

void release(const Arguments& args) { args[0].As<Handle>().Data()->reset(); }

Napi::Value allocate(const Arguments& args) {
  ws_memory* memory;
  check(args.Env(), ws_memory_allocate(share<ws_device>(args[0]).get(), u64(args[1]), &memory));
  const auto live = args.Env().GetInstanceData<Ledger>()->live;
  *live += ws_memory_bytes(memory);
  const std::shared_ptr<ws_memory> owner(memory, [live](ws_memory* released) {
    *live -= ws_memory_bytes(released);
    ws_memory_release(released);
  });
  report_memory(args.Env());
  return make_handle(args.Env(), owner);
}

Napi::Value resize(const Arguments& args) {
  Job job;
  job.work = [memory = share<ws_memory>(args[0]), bytes = u64(args[1]),
              live = args.Env().GetInstanceData<Ledger>()->live] {
    const int64_t before = ws_memory_bytes(memory.get());
    const ws_status status = ws_memory_resize(memory.get(), bytes);
    *live += int64_t(ws_memory_bytes(memory.get())) - before;
    return status;
  };
  return run(args.Env(), std::move(job), flag(args[2]));
}

Napi::Value clear(const Arguments& args) {
  Job job;
  job.work = [memory = job.memory(args[0], args[1])] { return ws_memory_clear(memory); };
  return run(args.Env(), std::move(job), flag(args[2]));
}

template <auto copy>
Napi::Value transfer(const Arguments& args) {
  Job job;
  job.work = [memory = job.memory(args[0], args[1]), offset = u64(args[2]),
              host = job.keep(args[3])] { return copy(memory, offset, host.data, host.bytes); };
  return run(args.Env(), std::move(job), flag(args[4]));
}

void advise_huge_pages(const Arguments& args) {
  const Span span = span_of(args[0]);
  ws_host_advise_huge_pages(span.data, span.bytes);
}

Napi::Value load(const Arguments& args) {
  const auto program = std::make_shared<std::shared_ptr<ws_program>>();
  Job job;
  job.work = [program, device = share<ws_device>(args[0]), source = text(args[1]),
              prebuilt = text(args[2])] {
    ws_program* loaded;
    const auto status = ws_program_load(device.get(), source.c_str(), prebuilt.c_str(), &loaded);
    if (status == WS_OK) program->reset(loaded, ws_program_release);
    return status;
  };
  job.result = [program](Napi::Env env) { return make_handle(env, *program); };
  return run(args.Env(), std::move(job), true);
}

Napi::Value launch(const Arguments& args) {
  Job job;
  const auto storages = args[3].As<Napi::Array>();
  std::vector<ws_memory*> buffers(storages.Length());
  for (uint32_t i = 0; i < buffers.size(); i++) buffers[i] = job.memory(args[0], storages.Get(i));
  const auto numbers = args[4].As<Napi::Array>();
  std::vector<uint32_t> scalars(numbers.Length());
  for (uint32_t i = 0; i < scalars.size(); i++) scalars[i] = u32(numbers.Get(i));

  ws_launch shape{};
  shape.buffer_count = buffers.size();
  shape.scalar_count = scalars.size();
  shape.count = u32(args[5]);
  shape.group_size = u32(args[6]);
  shape.items_per_group = u32(args[7]);
  shape.cooperative = flag(args[8]);
  job.work = [shape, program = share<ws_program>(args[1]), kernel = text(args[2]),
              buffers = std::move(buffers), scalars = std::move(scalars)] {
    ws_launch complete = shape;
    complete.kernel = kernel.c_str();
    complete.buffers = buffers.data();
    complete.scalars = scalars.data();
    return ws_program_launch(program.get(), &complete);
  };
  return run(args.Env(), std::move(job), flag(args[9]));
}

Napi::Value isas(const Arguments& args) {
  auto names = Napi::Array::New(args.Env());
  for (uint32_t i = 0; ws_cpu_isa(i); i++) names.Set(i, ws_cpu_isa(i));
  return names;
}

// Runs `fill` in the background, and resolves to the text that it wrote.
template <size_t capacity, typename Fill>
Napi::Value run_for_text(Napi::Env env, Fill fill) {
  const auto buffer = std::make_shared<std::vector<char>>(capacity);
  Job job;
  job.work = [buffer, fill] { return fill(buffer->data(), buffer->size()); };
  job.result = [buffer](Napi::Env env) { return Napi::String::New(env, buffer->data()); };
  return run(env, std::move(job), true);
}

Napi::Value prebuild(const Arguments& args) {
  const auto fill = [source = text(args[0]), isa = text(args[1]), folder = text(args[2])](
                        char* name, size_t) {
    return ws_cpu_prebuild(source.c_str(), isa.c_str(), folder.c_str(), name);
  };
  return run_for_text<WS_FILE_NAME_BYTES>(args.Env(), fill);
}

Napi::Value compiler_version(const Arguments& args) {
  return run_for_text<256>(args.Env(), ws_cpu_compiler_version);
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Ledger);
  const auto add = [&](const char* name, auto function) {
    exports.Set(name, Napi::Function::New(env, function, name));
  };
  add("open", open_device);
  add("describe", describe);
  add("release", release);
  add("allocate", allocate);
  add("resize", resize);
  add("clear", clear);
  add("read", transfer<ws_memory_read>);
  add("write", transfer<ws_memory_write>);
  add("adviseHugePages", advise_huge_pages);
  add("load", load);
  add("launch", launch);
  add("isas", isas);
  add("prebuild", prebuild);
  add("compilerVersion", compiler_version);
  return exports;
}

}  // namespace

NODE_API_MODULE(warpsmith, init)
