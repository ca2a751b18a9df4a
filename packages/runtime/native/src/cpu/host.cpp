#include "host.h"

#include <algorithm>
#include <charconv>
#include <sstream>
#include <thread>

#include "../error.h"
#include "../system.h"
#include "warpsmith_kernel.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif
#ifdef __APPLE__
#include <sys/sysctl.h>
#endif

namespace warpsmith {
namespace {

#ifdef __x86_64__
bool has_ecx_bits(unsigned leaf, unsigned bits) {
  unsigned eax, ebx, ecx, edx;
  return __get_cpuid(leaf, &eax, &ebx, &ecx, &edx) && (ecx & bits) == bits;
}

// The built-in also checks that the operating system saves the wide registers.
bool has_x86_64_v3() {
  __builtin_cpu_init();
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
         has_ecx_bits(1, bit_F16C | bit_MOVBE | bit_POPCNT) && has_ecx_bits(0x80000001, bit_LZCNT);
}

bool has_x86_64_v4() {
  return has_x86_64_v3() && __builtin_cpu_supports("avx512f") &&
         __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512cd") &&
         __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
}
#endif

constexpr Isa isas[] = {
#ifdef __x86_64__
    {"avx512", "-march=x86-64-v4", has_x86_64_v4},
    {"avx2", "-march=x86-64-v3", has_x86_64_v3},
    // Spelled out, as some compilers' own baseline is higher.
    {"portable", "-march=x86-64", [] { return true; }},
#else
    {"portable", nullptr, [] { return true; }},
#endif
};

#ifdef __linux__
// Whole cores allowed by a control group's quota, in version 2's files or else version 1's.
uint32_t quota_in(const std::string& group, uint32_t unlimited) {
  const auto text = [&](const char* prefix, const char* file) {
    return read_file(prefix + group + file).value_or("") + " ";
  };
  std::istringstream numbers(text("/sys/fs/cgroup", "/cpu.max") +
                             text("/sys/fs/cgroup/cpu", "/cpu.cfs_quota_us") +
                             text("/sys/fs/cgroup/cpu", "/cpu.cfs_period_us"));
  int64_t quota, period;
  if (!(numbers >> quota >> period) || quota <= 0 || period <= 0) return unlimited;
  return uint32_t(std::min<int64_t>(unlimited, (quota + period - 1) / period));
}

uint32_t usable_cores() {
  cpu_set_t mask;
  uint32_t cores = sched_getaffinity(0, sizeof mask, &mask) == 0
                       ? CPU_COUNT(&mask)
                       : std::thread::hardware_concurrency();
  // Lines read "id:controllers:/path". The quota of every ancestor binds too.
  std::istringstream lines(read_file("/proc/self/cgroup").value_or(""));
  for (std::string line; std::getline(lines, line);) {
    const size_t first = line.find(':'), second = line.find(":/", first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = "," + line.substr(first + 1, second - first - 1) + ",";
    if (controllers != ",," && controllers.find(",cpu,") == std::string::npos) continue;
    for (std::string group = line.substr(second + 1); !group.empty();) {
      cores = quota_in(group, cores);
      group.erase(group.rfind('/'));
    }
  }
  return quota_in("", cores);
}
#else
uint32_t usable_cores() { return std::thread::hardware_concurrency(); }
#endif

}  // namespace

const Isa* isa_at(uint32_t index) { return index < std::size(isas) ? &isas[index] : nullptr; }

const Isa& isa_named(const std::string& name) {
  for (const Isa& isa : isas) {
    if (name == isa.name) return isa;
  }
  if (name == "avx512" || name == "avx2") {
    throw Error(WS_ERROR_DEVICE_UNAVAILABLE, name + " needs an x86-64 processor");
  }
  throw Error(WS_ERROR_ARGUMENT,
              "isa and WARPSMITH_ISA take avx512, avx2 or portable, not \"" + name + "\".");
}

const Isa& choose_isa(const std::string& name) {
  const std::string wanted = name.empty() ? environment("WARPSMITH_ISA") : name;
  if (wanted.empty()) {
    return *std::find_if(std::begin(isas), std::end(isas), [](auto& i) { return i.supported(); });
  }
  const Isa& isa = isa_named(wanted);
  if (isa.supported()) return isa;
  throw Error(WS_ERROR_DEVICE_UNAVAILABLE, "this processor lacks " + wanted);
}

uint32_t choose_threads(uint32_t count) {
  const std::string text = count ? std::to_string(count) : environment("WARPSMITH_THREADS");
  if (text.empty()) return std::clamp(usable_cores(), 1u, WS_KERNEL_MAX_THREADS);
  const char* end = text.data() + text.size();
  const bool whole = std::from_chars(text.data(), end, count).ptr == end;
  if (whole && count >= 1 && count <= WS_KERNEL_MAX_THREADS) return count;
  throw Error(WS_ERROR_ARGUMENT, "threads and WARPSMITH_THREADS take an integer from 1 to " +
                                     std::to_string(WS_KERNEL_MAX_THREADS) + ", not \"" + text +
                                     "\".");
}

std::string processor_name() {
#ifdef __APPLE__
  char brand[256] = {};
  size_t size = sizeof brand - 1;
  if (sysctlbyname("machdep.cpu.brand_string", brand, &size, nullptr, 0) == 0) return brand;
#elif defined(__x86_64__)
  unsigned words[13] = {};
  for (unsigned i = 0; i < 3; i++) {
    unsigned* part = &words[4 * i];
    __get_cpuid(0x80000002 + i, &part[0], &part[1], &part[2], &part[3]);
  }
  const std::string brand = reinterpret_cast<const char*>(words);
  const size_t first = brand.find_first_not_of(' ');
  if (first != std::string::npos) {
    return brand.substr(first, brand.find_last_not_of(' ') + 1 - first);
  }
#endif
  return "CPU";
}

}  // namespace warpsmith
