// What all C++ peers share: the protocol, huge pages, threads and the clock.
//
// A request is a line of words. The reply is "ok NUMBER", or a line that says what went wrong.
// "put NAME BYTES" is followed by an array's bytes, and so is the reply to "get NAME BYTES".
#pragma once

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <functional>
#include <iostream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

namespace peer {

// Bytes that HugePages has handed out and not yet had back.
inline std::atomic<size_t> allocatedBytes{0};

// Gives large blocks huge pages, as Warpsmith's own tables have.
template <class T>
struct HugePages {
  using value_type = T;

  HugePages() = default;
  template <class U>
  HugePages(const HugePages<U>&) {}

  T* allocate(size_t count) {
    constexpr size_t hugePage = size_t{2} << 20, cacheLine = 64;
    const size_t alignment = count * sizeof(T) >= hugePage ? hugePage : cacheLine;
    const size_t bytes = (count * sizeof(T) / alignment + 1) * alignment;
    void* block = std::aligned_alloc(alignment, bytes);
    if (!block) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    if (alignment == hugePage) madvise(block, bytes, MADV_HUGEPAGE);
#endif
    allocatedBytes += count * sizeof(T);
    return static_cast<T*>(block);
  }
  void deallocate(T* block, size_t count) {
    allocatedBytes -= count * sizeof(T);
    std::free(block);
  }

  friend bool operator==(HugePages, HugePages) { return true; }
  friend bool operator!=(HugePages, HugePages) { return false; }
};

template <class T>
struct Span {
  T* data;
  size_t size;
  T& operator[](size_t i) const { return data[i]; }
};

using Bytes = std::vector<char, HugePages<char>>;
using Arrays = std::map<std::string, Bytes>;

class Request {
 public:
  Request(const std::string& line, Arrays& arrays) : words_(line), arrays_(arrays) {}

  template <class T>
  T next() {
    T word;
    if (!(words_ >> word)) throw std::runtime_error("an argument is missing");
    return word;
  }

  template <class T>
  Span<const T> nextArray() {
    const Bytes& bytes = arrays_.at(next<std::string>());
    return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
  }

  // Filled with rubbish: its pages are mapped before the clock starts, and no stale result passes.
  template <class T>
  Span<T> output(const std::string& name, size_t size) {
    Bytes& bytes = arrays_[name];
    bytes.assign(size * sizeof(T), 0x55);
    return {reinterpret_cast<T*>(bytes.data()), size};
  }

  size_t bytesOutsideArrays() const {
    size_t bytes = allocatedBytes;
    for (const auto& named : arrays_) bytes -= named.second.capacity();
    return bytes;
  }

 private:
  std::istringstream words_;
  Arrays& arrays_;
};

// Runs work(begin, end) on an equal share of `count` items in each thread, and returns the seconds.
// Threads start and exit off the clock, as if the peer had a pool.
template <class Work>
double timeShares(size_t threads, size_t count, Work work) {
  std::atomic<size_t> ready{0}, started{0}, finished{0};
  const auto waitFor = [](const std::atomic<size_t>& counter, size_t value) {
    while (counter < value) std::this_thread::yield();
  };
  std::vector<std::thread> others;
  for (size_t t = 1; t < threads; t++) {
    others.emplace_back([&, t, work] {
      ready++;
      waitFor(started, 1);
      work(count * t / threads, count * (t + 1) / threads);
      finished++;
    });
  }
  waitFor(ready, others.size());
  const auto start = std::chrono::steady_clock::now();
  started++;
  work(size_t{0}, count / threads);
  waitFor(finished, others.size());
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  for (std::thread& thread : others) thread.join();
  return elapsed.count();
}

// Stops the compiler from merging repetitions of the same work.
inline void endRepetition() { asm volatile("" ::: "memory"); }

using Commands = std::map<std::string, std::function<double(Request&)>>;

inline int serve(Commands commands) {
  std::ios::sync_with_stdio(false);
  std::cout.precision(17);
  Arrays arrays;
  const Bytes* payload = nullptr;
  commands["put"] = [&](Request& request) {
    Bytes& bytes = arrays[request.next<std::string>()];
    bytes.resize(request.next<size_t>());
    return std::cin.read(bytes.data(), bytes.size()).gcount();
  };
  commands["get"] = [&](Request& request) {
    const Bytes& bytes = arrays.at(request.next<std::string>());
    if (bytes.size() != request.next<size_t>()) throw std::runtime_error("wrong array size");
    payload = &bytes;
    return bytes.size();
  };
  for (std::string line; std::getline(std::cin, line); payload = nullptr) {
    try {
      Request request(line, arrays);
      const auto command = commands.find(request.next<std::string>());
      if (command == commands.end()) throw std::runtime_error("unknown command");
      const double reply = command->second(request);
      std::cout << "ok " << reply << '\n';
      if (payload) std::cout.write(payload->data(), payload->size());
    } catch (const std::exception& error) {
      std::cout << "failed to " << line << ": " << error.what() << '\n';
    }
    std::cout.flush();
  }
  return 0;
}

}  // namespace peer
