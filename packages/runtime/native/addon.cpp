// The Node binding of the C interface. Its only caller is src/native, whose `Addon` interface gives
// the signatures.
#include "addon_support.h"

namespace {

// Owns the strings of a ws_device_options.
struct Options {
  explicit Options(Napi::Value value) {
    const auto object = value.As<Napi::Object>();
    const auto read = [&](const char* name, auto convert, auto& field) {
      if (const Napi::Value given = object.Get(name); !given.IsUndefined()) field = convert(given);
    };
    read("threads", u32, threads);
    read("isa", text, isa);
    read("index", u32, index);
    read("systemDriver", flag, system_driver);
    read("driver", text, driver);
    read("nvrtc", text, nvrtc);
  }

  ws_device_options view() const {
    return {threads, isa.c_str(), index, system_driver, driver.c_str(), nvrtc.c_str(), nullptr};
  }

  uint32_t threads = 0, index = 0, system_driver = 0;
  std::string isa, driver, nvrtc;
};

Napi::Value open_device(const Arguments& args) {
  const auto open = [kind = text(args[0]), options = Options(args[1])](ws_device** device) {
    const ws_device_options view = options.view();
    return ws_device_open(kind.c_str(), &view, device);
  };
  return run(args.Env(), creation<ws_device>(open, ws_device_release), flag(args[2]));
}

Napi::Value describe(const Arguments& args) {
  ws_device_info info;
  check(args.Env(), ws_device_describe(share<ws_device>(args[0]).get(), &info));
  auto result = Napi::Object::New(args.Env());
  result.Set("name", info.name);
  result.Set("isa", info.isa);
  result.Set("threads", info.threads);
  result.Set("index", info.index);
  result.Set("detail", info.detail);
  return result;
}

void release(const Arguments& args) { args[0].As<Handle>().Data()->reset(); }

// The last release of a device or a program may wait for a GPU.
Napi::Value release_in_background(const Arguments& args) {
  Job job;
  job.work = [object = std::move(*args[0].As<Handle>().Data())]() mutable {
    object.reset();
    return WS_OK;
  };
  return run(args.Env(), std::move(job), true);
}

template <ws_status (*call)(ws_device*)>
Napi::Value wait_on_device(const Arguments& args) {
  Job job;
  job.work = [device = share<ws_device>(args[0])] { return call(device.get()); };
  return run(args.Env(), std::move(job), true);
}

Napi::Value lost(const Arguments& args) {
  return Napi::Boolean::New(args.Env(), ws_device_lost(share<ws_device>(args[0]).get()));
}

Napi::Value surplus_bytes(const Arguments& args) {
  return Napi::Number::New(args.Env(), ws_cuda_surplus_bytes(share<ws_device>(args[0]).get()));
}

Napi::Value allocate(const Arguments& args) {
  const auto live = args.Env().GetInstanceData<Ledger>()->live;
  Job job = creation<ws_memory>(
      [live, device = share<ws_device>(args[0]), bytes = u64(args[1])](ws_memory** memory) {
        const ws_status status = ws_memory_allocate(device.get(), bytes, memory);
        if (status == WS_OK) *live += bytes;
        return status;
      },
      [live](ws_memory* memory) {
        *live -= ws_memory_bytes(memory);
        ws_memory_release(memory);
      });
  job.result = [handle = std::move(job.result)](Napi::Env env) {
    report_memory(env);
    return handle(env);
  };
  return run(args.Env(), std::move(job), flag(args[2]));
}

Napi::Value wrap(const Arguments& args) {
  bool lossless;
  void* address = reinterpret_cast<void*>(args[1].As<Napi::BigInt>().Uint64Value(&lossless));
  const auto borrow = [&](ws_memory** memory) {
    return ws_memory_borrow(share<ws_device>(args[0]).get(), address, u64(args[2]), memory);
  };
  return run(args.Env(), creation<ws_memory>(borrow, ws_memory_release), false);
}

Napi::Value address(const Arguments& args) {
  const void* pointer = ws_memory_address(share<ws_memory>(args[0]).get());
  return Napi::BigInt::New(args.Env(), uint64_t(reinterpret_cast<uintptr_t>(pointer)));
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
  const auto create = [device = share<ws_device>(args[0]), source = text(args[1]),
                       prebuilt = text(args[2])](ws_program** program) {
    return ws_program_load(device.get(), source.c_str(), prebuilt.c_str(), program);
  };
  return run(args.Env(), creation<ws_program>(create, ws_program_release), true);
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

Napi::Value compile_cuda(const Arguments& args) {
  struct Copy {
    std::string target, log, image;
  };
  const auto copy = std::make_shared<Copy>();
  Job job;
  job.work = [copy, options = Options(args[0]), source = text(args[1]), capability = u32(args[2])] {
    const ws_device_options view = options.view();
    ws_cuda_module module;
    const ws_status status = ws_cuda_compile(&view, source.c_str(), capability, &module);
    if (status != WS_OK) return status;
    const auto* image = static_cast<const char*>(module.image);
    *copy = {module.target, module.log, std::string(image, module.image_bytes)};
    return status;
  };
  job.result = [copy](Napi::Env env) {
    auto result = Napi::Object::New(env);
    result.Set("target", copy->target);
    result.Set("log", copy->log);
    result.Set("image", Napi::Buffer<char>::Copy(env, copy->image.data(), copy->image.size()));
    return result;
  };
  return run(args.Env(), std::move(job), true);
}

Napi::Object init(Napi::Env env, Napi::Object exports) {
  env.SetInstanceData(new Ledger);
  const auto add = [&](const char* name, auto function) {
    exports.Set(name, Napi::Function::New(env, function, name));
  };
  add("open", open_device);
  add("describe", describe);
  add("release", release);
  add("releaseInBackground", release_in_background);
  add("synchronize", wait_on_device<ws_device_synchronize>);
  add("emptyPool", wait_on_device<ws_cuda_empty_pool>);
  add("lost", lost);
  add("surplusBytes", surplus_bytes);
  add("allocate", allocate);
  add("wrap", wrap);
  add("address", address);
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
  add("compileCuda", compile_cuda);
  return exports;
}

}  // namespace

NODE_API_MODULE(warpsmith, init)
