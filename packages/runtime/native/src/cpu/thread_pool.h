#pragma once

#include <atomic>
#include <cstdint>

namespace warpsmith {

// Persistent threads, started on first use. The calling thread is one of `threads`.
class ThreadPool {
 public:
  using Work = void (*)(void* context, uint32_t worker);

  explicit ThreadPool(uint32_t threads);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  uint32_t threads() const { return threads_; }

  // Calls `work` once for each worker in [0, workers). Callers on several threads take turns.
  void parallel(uint32_t workers, Work work, void* context) noexcept;

 private:
  class Crew;

  Crew* crew() noexcept;

  const uint32_t threads_;
  std::atomic<Crew*> crew_{nullptr};
};

}  // namespace warpsmith
