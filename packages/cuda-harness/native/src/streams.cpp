#include "streams.h"

#include <algorithm>

namespace harness {
namespace {

Mark end_of(const Streams::Handle& stream) {
  return {stream, stream->finished + stream->queued.size()};
}

// A task waits only for older tasks, so this never meets one that it has begun.
void run_to(const Mark& mark) {
  while (mark.stream && mark.stream->finished < mark.count) {
    const Stream::Task task = std::move(mark.stream->queued.front());
    mark.stream->queued.pop_front();
    mark.stream->finished++;
    for (const Mark& earlier : task.after) run_to(earlier);
    if (task.work) task.work();
  }
}

}  // namespace

Streams::Handle Streams::create(bool blocking) {
  const auto spent = [](const Handle& old) { return old.use_count() == 1 && old->queued.empty(); };
  created_.erase(std::remove_if(created_.begin(), created_.end(), spent), created_.end());
  created_.push_back(std::make_shared<Stream>());
  created_.back()->blocking = blocking;
  return created_.back();
}

Mark Streams::enqueue(const Handle& stream, std::function<void()> work, Mark after) {
  Stream::Task task{{std::move(after)}, std::move(work)};
  if (stream == legacy_) {
    for (const Handle& other : created_) {
      if (other->blocking) task.after.push_back(end_of(other));
    }
  } else if (stream->blocking) {
    task.after.push_back(end_of(legacy_));
  }
  stream->queued.push_back(std::move(task));
  return end_of(stream);
}

void Streams::finish(const Handle& stream) {
  run_to(stream == legacy_ ? enqueue(legacy_, nullptr) : end_of(stream));
}

void Streams::finish_all() {
  for (const Handle& stream : created_) finish(stream);
  finish(legacy_);
}

}  // namespace harness
