#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace vkof::cpu {

// From now on, waking the calling thread does not push another off its core. That one is often the event loop, which
// would then wait for a whole time slice. The thread keeps its share of the processor. Only Linux has this.
void wakeWithoutPreempting();

// The threads that do all of the process's work on pixels. They start as work needs them, up to a limit.
class ProcessPool {
 public:
  // Must not throw. One that returns true has more to do, and goes to the back of the queue.
  using Job = std::function<bool()>;

  static ProcessPool& instance();

  void setLimit(size_t threads);

  // The last user to leave joins the threads. It must have no job left.
  void addUser();
  void removeUser();

  // Jobs start in order. Throws if there is no thread, and none can be started.
  void post(Job job);

  // Has `count` threads run `help` once they have no job. Refuses while jobs wait: a core does more with a job of its
  // own than with a part of another's.
  bool postHelp(size_t count, const Job& help) noexcept;

  // Whether something is queued that no thread is free for.
  [[nodiscard]] bool hasBacklog() const { return backlog_.load(std::memory_order_relaxed); }

 private:
  ProcessPool() = default;

  void startThreads(size_t moreWork);
  void noteBacklog();
  void serve();

  std::mutex usersMutex_;
  int users_ = 0;

  std::mutex mutex_;
  std::condition_variable posted_;
  std::deque<Job> jobs_;
  std::deque<Job> help_;
  std::vector<std::thread> threads_;
  size_t limit_ = std::thread::hardware_concurrency();
  size_t idle_ = 0;
  bool stopping_ = false;
  std::atomic<bool> backlog_ = false;
};

}  // namespace vkof::cpu
