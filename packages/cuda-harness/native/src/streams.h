// Streams as lazy as CUDA allows: work runs only when something waits for it, so a missing wait
// leaves stale data every time.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <memory>
#include <vector>

namespace harness {

struct Stream;

// The first `count` tasks that a stream was ever given. Without a stream, nothing.
struct Mark {
  std::shared_ptr<Stream> stream;
  uint64_t count = 0;
};

struct Stream {
  struct Task {
    std::vector<Mark> after;
    std::function<void()> work;
  };

  // Whether it takes turns with the legacy default stream.
  bool blocking = true;
  std::deque<Task> queued;
  uint64_t finished = 0;
};

class Streams {
 public:
  using Handle = std::shared_ptr<Stream>;

  Handle create(bool blocking);
  const Handle& legacy() const { return legacy_; }

  // Returns the mark that follows the new task.
  Mark enqueue(const Handle& stream, std::function<void()> work, Mark after = {});
  void finish(const Handle& stream);
  void finish_all();

 private:
  Handle legacy_ = std::make_shared<Stream>();
  // Destroyed ones too, while they have work.
  std::vector<Handle> created_;
};

}  // namespace harness
