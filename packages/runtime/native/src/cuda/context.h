#pragma once

#include <atomic>
#include <string>

#include "driver.h"

namespace warpsmith::cuda {

struct Gpu {
  Gpu(const Driver& driver, unsigned index);

  int index;
  int handle;
  std::string name;
  int capability;
  unsigned max_group_size;
  unsigned max_groups;
  size_t memory_bytes;
};

// A GPU's primary context, which PyTorch and CuPy use too, and the one stream for all our work.
class Context {
 public:
  Context(const Driver& driver, const Gpu& gpu);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  // Makes the context current on this thread, and puts the caller's back afterwards.
  class Scope {
   public:
    // Throws if the context is lost, or belongs to a parent process.
    explicit Scope(Context& context);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    const Driver& driver_;
  };

  // For destructors: runs `release` in the context once the stream is idle, even if it is lost.
  template <typename Release>
  void clean_up(Release release) noexcept {
    if (forked() || driver.context_push(handle_) != success) return;
    driver.stream_synchronize(stream_);
    release();
    ContextHandle popped;
    driver.context_pop(&popped);
  }

  // Throws the typed error for a failure, and remembers one that ruins the context.
  void check(Result result, const std::string& call);
  bool lost() const { return fault_ != success || forked(); }
  Stream stream() const { return stream_; }

  // These need a Scope.
  void synchronize();
  void synchronize_all_streams();
  // Later work on `waiter` runs after the work now on `first`.
  void order(Stream first, Stream waiter);

  const Driver driver;
  const Gpu gpu;

 private:
  void check_wait(Result result, const char* call);
  [[noreturn]] void lose(Result result);

  ContextHandle handle_ = nullptr;
  Stream stream_ = nullptr;
  std::atomic<Result> fault_{success};
};

}  // namespace warpsmith::cuda
