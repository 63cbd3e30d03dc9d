#pragma once

#include <chrono>
#include <memory>

namespace vkof::cpu {

// How long a thread polls before it sleeps. A pair takes dozens of steps that are each shorter than the time to wake a
// thread; after a lone task, polling is wasted but for the wait for its last part.
constexpr std::chrono::microseconds kPollBetweenSteps{200};
constexpr std::chrono::microseconds kPollForLoneTasks{40};

// Shares numbered tasks between the caller and up to `threads - 1` helpers, which it borrows from the ProcessPool while
// that has some to spare. It owns no thread, so it is cheap to make and to destroy. One caller at a time.
class ThreadPool {
 public:
  explicit ThreadPool(int threads, std::chrono::microseconds pollTime = kPollForLoneTasks);
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  [[nodiscard]] int threads() const { return threads_; }

  // Calls `task(index, thread)` for every index below `count`, and returns when all are done. Tasks must not throw.
  template <typename Task>
  void run(int count, const Task& task) {
    dispatch(count, &task,
             [](const void* context, int index, int thread) { (*static_cast<const Task*>(context))(index, thread); });
  }

 private:
  using Call = void (*)(const void* context, int index, int thread);
  // Shared with the helpers, which may come after this object is gone.
  struct Tasks;

  void dispatch(int count, const void* context, Call call);

  const int threads_;
  const std::shared_ptr<Tasks> tasks_;
};

}  // namespace vkof::cpu
