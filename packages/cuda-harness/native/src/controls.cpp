#include <algorithm>

#include "../include/cuda_harness.h"
#include "format.h"
#include "state.h"

using namespace harness;

namespace {

struct Locked {
  State& driver = state();
  std::lock_guard<std::mutex> lock{driver.mutex};
  State* operator->() { return &driver; }
};

// No string here needs escaping: each is an identifier, or a message made of them.
std::string to_json(const Fault& fault) {
  const auto [block, thread] = std::pair(fault.block, fault.thread);
  return format(R"({"kind":"%s","message":"%s","kernel":"%s","block":[%u,%u,%u],)"
                R"("thread":[%u,%u,%u],"seed":%u,"launch":%lu})",
                fault.kind.name, fault.message.c_str(), fault.kernel.c_str(), block.x, block.y,
                block.z, thread.x, thread.y, thread.z, fault.seed, fault.launch);
}

std::string fields(const Traffic& traffic) {
  return format(R"("transactions":%lu,"atomics":%lu)", traffic.transactions, traffic.atomics);
}

std::string fields(const KernelTraffic& kernel);

template <class T>
std::string to_json(const std::map<std::string, T>& items) {
  std::string members;
  for (const auto& [name, item] : items) {
    members += (members.empty() ? "\"" : ",\"") + name + "\":{" + fields(item) + "}";
  }
  return "{" + members + "}";
}

std::string fields(const KernelTraffic& kernel) {
  Traffic total;
  for (const auto& [name, traffic] : kernel.parameters) {
    total.transactions += traffic.transactions;
    total.atomics += traffic.atomics;
  }
  return format(R"("launches":%lu,%s,"parameters":%s)", kernel.launches, fields(total).c_str(),
                to_json(kernel.parameters).c_str());
}

}  // namespace

void ws_harness_reset(uint32_t seed) {
  Locked driver;
  driver->streams.finish_all();
  driver->fault.reset();
  driver->counters = {};
  driver->settings = {};
  driver->settings.seed = seed;
  driver->failing_from = driver->failing_until = 0;
}

void ws_harness_fail_allocations(uint64_t nth, uint64_t count) {
  Locked driver;
  driver->failing_from = driver->counters.allocations + nth;
  driver->failing_until = driver->failing_from + std::min(count, ~driver->failing_from);
}

void ws_harness_set_spurious_cas_rate(double rate) { Locked()->settings.spurious_cas_rate = rate; }

void ws_harness_set_step_budget(uint64_t steps) { Locked()->settings.step_budget = steps; }

void ws_harness_count_traffic(int enabled) { Locked()->settings.count_traffic = enabled; }

const char* ws_harness_fault() {
  thread_local std::string json;
  Locked driver;
  json = driver->fault ? to_json(*driver->fault) : "null";
  return json.c_str();
}

const char* ws_harness_counters() {
  thread_local std::string json;
  Locked driver;
  const Counters& counters = driver->counters;
  json = format(R"({"launches":%lu,"allocations":%lu,"failedAllocations":%lu,"allocatedBytes":%zu,)"
                R"("spuriousCasFailures":%lu,"interleaving":"%016lx","kernels":%s})",
                counters.launches, counters.allocations, counters.failed_allocations,
                driver->memory.allocated_bytes(), counters.spurious_cas_failures,
                counters.interleaving, to_json(counters.kernels).c_str());
  return json.c_str();
}
