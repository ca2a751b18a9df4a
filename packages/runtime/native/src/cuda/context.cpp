#include "context.h"

#include "library.h"

namespace warpsmith::cuda {
namespace {

// After one of these, CUDA fails all further work in the process.
bool is_sticky(Result result) {
  for (const Result sticky :
       {ecc_uncorrectable, nvlink_uncorrectable, contained, illegal_address, launch_timeout,
        context_is_destroyed, assertion_failed, hardware_stack_error, illegal_instruction,
        misaligned_address, invalid_address_space, invalid_pc, launch_failed, tensor_memory_leak,
        mps_client_terminated, external_device}) {
    if (result == sticky) return true;
  }
  return false;
}

ws_status status_of(Result result) {
  switch (unsigned(result)) {
    case unsigned(out_of_memory):
      return WS_ERROR_OUT_OF_MEMORY;
    case unsigned(launch_out_of_resources):
      return WS_ERROR_DEVICE_LIMIT;
    case unsigned(invalid_image):
    case unsigned(no_binary_for_gpu):
    case unsigned(invalid_ptx):
    case unsigned(jit_compiler_not_found):
    case unsigned(unsupported_ptx_version):
    case unsigned(jit_compilation_disabled):
    case unsigned(invalid_source):
    case unsigned(not_found):
      return WS_ERROR_COMPILE;
    default:
      return WS_ERROR_DEVICE;
  }
}

}  // namespace

Gpu::Gpu(const Driver& driver, unsigned wanted) : index(int(wanted)) {
  int count = 0;
  driver.require(driver.device_count(&count), "cuDeviceGetCount");
  if (count <= 0) {
    throw unavailable("the NVIDIA driver finds no device",
                      "Check `nvidia-smi` and CUDA_VISIBLE_DEVICES.");
  }
  if (wanted >= unsigned(count)) {
    throw unavailable("there is no device with index " + std::to_string(wanted),
                      "Choose an index from 0 to " + std::to_string(count - 1) + ".");
  }
  driver.require(driver.device_get(&handle, index), "cuDeviceGet");
  char text[256] = {};
  driver.require(driver.device_name(text, sizeof text - 1, handle), "cuDeviceGetName");
  name = text;
  const auto attribute = [&](DeviceAttribute which) {
    int value = 0;
    driver.require(driver.device_attribute(&value, which, handle), "cuDeviceGetAttribute");
    return value;
  };
  capability = 10 * attribute(capability_major) + attribute(capability_minor);
  max_group_size = attribute(max_threads_per_block);
  max_groups = attribute(max_grid_dim_x);
  driver.require(driver.device_memory(&memory_bytes, handle), "cuDeviceTotalMem");
  if (capability < oldest_capability) {
    throw unavailable(name + " has compute capability " + capability_text(capability) +
                          ", below the minimum of " + capability_text(oldest_capability),
                      "Use a newer GPU, or 'webgpu'.");
  }
}

Context::Context(const Driver& loaded, const Gpu& chosen) : driver(loaded), gpu(chosen) {
  driver.require(driver.context_retain(&handle_, gpu.handle), "cuDevicePrimaryCtxRetain");
  const char* call = "cuCtxPushCurrent";
  Result result = driver.context_push(handle_);
  if (result == success) {
    call = "cuStreamCreate";
    result = driver.stream_create(&stream_, stream_non_blocking);
    ContextHandle popped;
    driver.context_pop(&popped);
  }
  if (result != success) driver.context_release(gpu.handle);
  driver.require(result, call);
}

Context::~Context() {
  clean_up([&] { driver.stream_destroy(stream_); });
  if (!forked()) driver.context_release(gpu.handle);
}

Context::Scope::Scope(Context& context) : driver_(context.driver) {
  if (forked()) {
    throw Error(WS_ERROR_DEVICE,
                std::string("A CUDA device cannot be used after a fork. ") + fork_remedy);
  }
  if (context.lost()) context.lose(context.fault_);
  context.check(driver_.context_push(context.handle_), "cuCtxPushCurrent");
}

Context::Scope::~Scope() {
  ContextHandle popped;
  driver_.context_pop(&popped);
}

void Context::check(Result result, const std::string& call) {
  if (result == success) return;
  if (is_sticky(result)) lose(result);
  throw Error(status_of(result), call + " failed with " + driver.describe(result) + ".");
}

// A fault surfaces in whichever call comes next, so naming that call would mislead.
void Context::lose(Result result) {
  Result none = success;
  fault_.compare_exchange_strong(none, result);
  throw Error(WS_ERROR_DEVICE, "The CUDA device was lost, with its data: " +
                                   driver.describe(fault_) + ". Restart the process to use it.");
}

// When a wait fails, nobody knows which queued work ran. The exception is a wait that was refused
// because the caller is capturing a graph.
void Context::check_wait(Result result, const char* call) {
  if (result != success && result != capture_unsupported) lose(result);
  check(result, call);
}

void Context::synchronize() {
  check_wait(driver.stream_synchronize(stream_), "cuStreamSynchronize");
}

void Context::synchronize_all_streams() {
  check_wait(driver.context_synchronize(), "cuCtxSynchronize");
}

void Context::order(Stream first, Stream waiter) {
  if (first == waiter) return;
  Event event;
  check(driver.event_create(&event, event_disable_timing), "cuEventCreate");
  const Result recorded = driver.event_record(event, first);
  const Result waited = recorded == success ? driver.stream_wait(waiter, event, 0) : success;
  // The driver keeps an event until it has fired.
  driver.event_destroy(event);
  check(recorded, "cuEventRecord");
  check(waited, "cuStreamWaitEvent");
}

}  // namespace warpsmith::cuda
