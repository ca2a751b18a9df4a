// The driver's functions for modules and launches.
#include "compiler.h"
#include "device_limits.h"
#include "state.h"

using namespace harness;

namespace {

// PTX runs on any later architecture, and a cubin only within its major version.
bool suits_device(const char* target) {
  int number;
  if (std::sscanf(target, "compute_%d", &number) == 1) return number <= kArchitecture;
  return std::sscanf(target, "sm_%d", &number) == 1 && number <= kArchitecture &&
         number / 10 == kArchitecture / 10;
}

bool fits(uint3 size, const unsigned (&limits)[3]) {
  return size.x - 1 < limits[0] && size.y - 1 < limits[1] && size.z - 1 < limits[2];
}

// Swaps each live device address in an argument for the address of the bytes behind it.
void bind_buffers(std::vector<char>& argument, const std::string& name, const Memory& memory,
                  std::vector<Buffer>& buffers) {
  for (size_t offset = 0; offset + 8 <= argument.size(); offset += 8) {
    uint64_t address;
    std::memcpy(&address, &argument[offset], 8);
    const Allocation* allocation = memory.find(address, 0);
    if (!allocation) continue;
    const uintptr_t start = uintptr_t(allocation->data);
    const uintptr_t pointer = start + (address - allocation->address);
    std::memcpy(&argument[offset], &pointer, 8);
    const std::string member = argument.size() > 8 ? "+" + std::to_string(offset) : "";
    buffers.push_back({{start, allocation->bytes}, pointer, name + member});
  }
}

CUresult copy_arguments(void** given, const Memory& memory, Launch& launch) {
  const KernelEntry& entry = *launch.kernel.entry;
  for (unsigned i = 0; i < entry.parameter_count; i++) {
    if (!given || !given[i]) return CUDA_ERROR_INVALID_VALUE;
    const char* bytes = static_cast<const char*>(given[i]);
    auto& argument = launch.arguments.emplace_back(bytes, bytes + entry.parameters[i].bytes);
    // A kernel cannot use a pointer that it does not name.
    if (entry.parameters[i].may_point && *entry.parameter_names[i]) {
      bind_buffers(argument, entry.parameter_names[i], memory, launch.buffers);
    }
  }
  return CUDA_SUCCESS;
}

}  // namespace

EXPORT CUresult cuModuleLoadData(CUmodule* out, const void* image) {
  return in_context([&](State& driver) {
    if (!out || !image) return CUDA_ERROR_INVALID_VALUE;
    const char* text = static_cast<const char*>(image);
    const size_t header = std::strlen(kImageHeader);
    const char* source =
        std::strncmp(text, kImageHeader, header) ? nullptr : std::strchr(text, '\n');
    if (!source) return CUDA_ERROR_INVALID_IMAGE;
    if (!suits_device(text + header)) return CUDA_ERROR_NO_BINARY_FOR_GPU;
    try {
      return give(out, driver.modules.add({std::make_shared<Module>(compile(source + 1)), {}}));
    } catch (const CompileFailure& failure) {
      std::fprintf(stderr, "The CUDA harness cannot load an image: %s\n", failure.what());
      return CUDA_ERROR_INVALID_IMAGE;
    }
  });
}

EXPORT CUresult cuModuleUnload(CUmodule handle) {
  return in_context([&](State& driver) {
    if (const LoadedModule* loaded = driver.modules.find(handle)) {
      for (const auto& [name, function] : loaded->functions) driver.functions.remove(function);
    }
    return driver.modules.remove(handle);
  });
}

EXPORT CUresult cuModuleGetFunction(CUfunction* out, CUmodule handle, const char* name) {
  return in_context([&](State& driver) {
    LoadedModule* loaded = driver.modules.find(handle);
    if (!loaded) return CUDA_ERROR_INVALID_HANDLE;
    if (!name) return CUDA_ERROR_INVALID_VALUE;
    const KernelEntry* entry = loaded->module->find_kernel(name);
    if (!entry) return CUDA_ERROR_NOT_FOUND;
    CUfunction& function = loaded->functions[name];
    if (!function) function = driver.functions.add({loaded->module, name, entry});
    return give(out, function);
  });
}

EXPORT CUresult cuLaunchKernel(CUfunction function, unsigned grid_x, unsigned grid_y,
                               unsigned grid_z, unsigned block_x, unsigned block_y,
                               unsigned block_z, unsigned shared_bytes, CUstream stream,
                               void** arguments, void** extra) {
  return in_context([&](State& driver) {
    const Kernel* kernel = driver.functions.find(function);
    if (!kernel || !driver.stream(stream)) return CUDA_ERROR_INVALID_HANDLE;
    const uint3 grid{grid_x, grid_y, grid_z}, block{block_x, block_y, block_z};
    if (!fits(grid, kMaxGridSize) || !fits(block, kMaxBlockSize) ||
        shared_bytes > kMaxSharedBytes ||
        block_x * block_y * block_z > std::min(kMaxBlockThreads, kernel->entry->max_threads)) {
      return CUDA_ERROR_INVALID_VALUE;
    }
    if (extra || shared_bytes != 0) return CUDA_ERROR_NOT_SUPPORTED;
    Launch launch{*kernel, grid, block, {}, {}, driver.settings, 0};
    if (const CUresult error = copy_arguments(arguments, driver.memory, launch)) return error;
    launch.number = ++driver.counters.launches;
    return driver.enqueue(stream, [&driver, launch = std::move(launch)] {
      driver.fault = run_launch(launch, driver.counters);
    });
  });
}
