#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>
#include <vector>

namespace vkof::cpu {

// From now on, waking the calling thread does not push another off its core. That one is often the event loop, which
// would then wait for a whole time slice. The thread keeps its share of the processor. Only Linux has this.
void wakeWithoutPreempting();

// How long a thread polls before it sleeps. A pair takes dozens of steps that are each shorter than the time to wake a
// thread; after a lone task, polling is wasted but for the wait for its last part.
constexpr std::chrono::microseconds kPollBetweenSteps{200};
constexpr std::chrono::microseconds kPollForLoneTasks{40};

// Shares numbered tasks between the caller and `threads - 1` helpers. One caller at a time.
class ThreadPool {
 public:
  explicit ThreadPool(int threads, std::chrono::microseconds pollTime = kPollForLoneTasks);
  ~ThreadPool();
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;

  [[nodiscard]] int threads() const { return static_cast<int>(helpers_.size()) + 1; }

  // Calls `task(index, thread)` for every index below `count`, and returns when all are done. Tasks must not throw.
  template <typename Task>
  void run(int count, const Task& task) {
    dispatch(count, &task,
             [](const void* context, int index, int thread) { (*static_cast<const Task*>(context))(index, thread); });
  }

 private:
  using Call = void (*)(const void* context, int index, int thread);

  void dispatch(int count, const void* context, Call call);
  void drain(int thread);
  void serve(int thread);
  void stop();
  template <typename Ready>
  void await(std::condition_variable& signal, const Ready& ready);
  void announce(std::condition_variable& signal);

  const std::chrono::microseconds pollTime_;
  std::vector<std::thread> helpers_;
  std::mutex mutex_;
  std::condition_variable started_;
  std::condition_variable finished_;
  const void* context_ = nullptr;
  Call call_ = nullptr;
  int count_ = 0;
  std::atomic<int> unclaimed_{0};
  std::atomic<int> unfinished_{0};
  std::atomic<bool> stopping_{false};
};

}  // namespace vkof::cpu
