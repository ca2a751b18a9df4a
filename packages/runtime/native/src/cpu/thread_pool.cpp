#include "thread_pool.h"

#include <pthread.h>
#include <signal.h>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace warpsmith {
namespace {

// Bridges the gap between the phases of a launch, but not that between calls from a script.
constexpr std::chrono::microseconds spin_time{50};

std::atomic<uint32_t> forks{0};
[[maybe_unused]] const int fork_hook = pthread_atfork(nullptr, nullptr, [] { forks++; });

thread_local bool inside_work = false;

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

// Lets threads wait for a condition on atomics: spinning briefly, then asleep.
class Signal {
 public:
  template <typename Condition>
  void wait(Condition holds) {
    if (holds()) return;
    const auto deadline = std::chrono::steady_clock::now() + spin_time;
    do {
      for (int i = 0; i < 32; i++, relax()) {
        if (holds()) return;
      }
    } while (std::chrono::steady_clock::now() < deadline);
    std::unique_lock lock(mutex_);
    sleepers_++;
    wake_.wait(lock, holds);
    sleepers_--;
  }

  // Call after making the condition true. All the atomics are sequentially consistent, so either
  // this sees the sleeper, or the sleeper's last check sees the condition.
  void notify(uint32_t count) {
    const uint32_t sleepers = sleepers_;
    if (sleepers == 0) return;
    {
      std::lock_guard sleeper_is_waiting(mutex_);
    }
    if (count >= sleepers) return wake_.notify_all();
    while (count--) wake_.notify_one();
  }

 private:
  std::atomic<uint32_t> sleepers_{0};
  std::mutex mutex_;
  std::condition_variable wake_;
};

// Threads started in its scope leave signals to the host program's own.
class SignalsBlocked {
 public:
  SignalsBlocked() {
    sigset_t blocked;
    sigfillset(&blocked);
    for (int fault : {SIGSEGV, SIGBUS, SIGILL, SIGFPE}) sigdelset(&blocked, fault);
    pthread_sigmask(SIG_SETMASK, &blocked, &previous_);
  }
  ~SignalsBlocked() { pthread_sigmask(SIG_SETMASK, &previous_, nullptr); }

 private:
  sigset_t previous_;
};

}  // namespace

// The threads of one process. A forked child inherits the object but not the threads, and perhaps
// its locks held, so it abandons the crew and starts another.
class ThreadPool::Crew {
 public:
  explicit Crew(uint32_t helpers) {
    const SignalsBlocked blocked;
    try {
      while (helpers--) helpers_.emplace_back([this] { help(); });
    } catch (const std::exception&) {
      // Fewer threads than asked for still do all the work.
    }
  }

  ~Crew() {
    stopping_ = true;
    posted_.notify(UINT32_MAX);
    for (std::thread& helper : helpers_) helper.join();
  }

  bool inherited() const { return forks_at_start_ != forks; }

  void run(uint32_t workers, Work work, void* context) {
    const std::lock_guard one_job_at_a_time(caller_);
    job_ = {work, context, workers};
    unfinished_ = workers;
    unclaimed_ = workers;
    posted_.notify(workers - 1);
    drain();
    finished_.wait([this] { return unfinished_ == 0; });
  }

 private:
  void help() {
    while (!stopping_) {
      posted_.wait([this] { return unclaimed_ > 0 || stopping_; });
      drain();
    }
  }

  // The job is read only after a claim succeeds, and cannot change until that claim is finished.
  // So a thread that was delayed since an earlier job simply joins the current one.
  void drain() {
    inside_work = true;
    for (uint32_t left = unclaimed_; left > 0;) {
      if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
      job_.work(job_.context, job_.workers - left);
      if (--unfinished_ == 0) finished_.notify(1);
      left = unclaimed_;
    }
    inside_work = false;
  }

  struct Job {
    Work work;
    void* context;
    uint32_t workers;
  };

  const uint32_t forks_at_start_ = forks;
  std::mutex caller_;
  Signal posted_, finished_;
  alignas(64) std::atomic<uint32_t> unclaimed_{0};
  Job job_{};
  std::atomic<bool> stopping_{false};
  alignas(64) std::atomic<uint32_t> unfinished_{0};
  std::vector<std::thread> helpers_;
};

ThreadPool::ThreadPool(uint32_t threads) : threads_(threads) {}

ThreadPool::~ThreadPool() {
  Crew* crew = crew_;
  if (crew && !crew->inherited()) delete crew;
}

// Takes no lock, since a fork could leave one held.
ThreadPool::Crew* ThreadPool::crew() noexcept {
  Crew* current = crew_;
  if (current && !current->inherited()) return current;
  Crew* fresh = new (std::nothrow) Crew(threads_ - 1);
  if (crew_.compare_exchange_strong(current, fresh)) return fresh;
  delete fresh;
  return current;
}

void ThreadPool::parallel(uint32_t workers, Work work, void* context) noexcept {
  Crew* shared = workers > 1 && threads_ > 1 && !inside_work ? crew() : nullptr;
  if (shared) return shared->run(workers, work, context);
  for (uint32_t worker = 0; worker < workers; worker++) work(context, worker);
}

}  // namespace warpsmith
