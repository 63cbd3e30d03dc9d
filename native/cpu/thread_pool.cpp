#include "cpu/thread_pool.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "cpu/process_pool.h"

namespace vkof::cpu {

struct ThreadPool::Tasks {
  Tasks(int threads, std::chrono::microseconds time) : pollTime(time), numberInUse(threads) {}

  // Waits without sleeping, and tells whether `ready` came true in time.
  template <typename Ready>
  bool poll(const Ready& ready) const {
    const auto deadline = std::chrono::steady_clock::now() + pollTime;
    while (!ready()) {
      if (std::chrono::steady_clock::now() >= deadline) return false;
      std::this_thread::yield();
    }
    return true;
  }

  void drain(int thread) {
    int left = unclaimed;
    while (left > 0) {
      if (!unclaimed.compare_exchange_weak(left, left - 1)) continue;
      call(context, count - left, thread);
      if (--unfinished == 0 && thread != 0) {
        // Passing through the lock keeps the signal from falling between the caller's test and its sleep.
        { const std::lock_guard lock(mutex); }
        finished.notify_one();
      }
      left = unclaimed;
    }
  }

  // A helper stays for the next step, unless other work needs its thread.
  void help() {
    const ProcessPool& pool = ProcessPool::instance();
    int thread = 1;
    while (numberInUse[thread].exchange(true)) thread = thread % (static_cast<int>(numberInUse.size()) - 1) + 1;
    do {
      drain(thread);
    } while (poll([&] { return unclaimed > 0 || pool.hasBacklog(); }) && !pool.hasBacklog());
    numberInUse[thread] = false;
    --helpers;
  }

  void awaitHelpers() {
    const auto done = [this] { return unfinished == 0; };
    if (poll(done)) return;
    std::unique_lock lock(mutex);
    finished.wait(lock, done);
  }

  const std::chrono::microseconds pollTime;
  std::vector<std::atomic<bool>> numberInUse;
  std::atomic<int> helpers{0};  // Asked for or at work.
  std::mutex mutex;
  std::condition_variable finished;
  const void* context = nullptr;
  Call call = nullptr;
  int count = 0;
  std::atomic<int> unclaimed{0};
  std::atomic<int> unfinished{0};
};

ThreadPool::ThreadPool(int threads, std::chrono::microseconds pollTime)
    : threads_(threads), tasks_(std::make_shared<Tasks>(threads, pollTime)) {}

void ThreadPool::dispatch(int count, const void* context, Call call) {
  if (count <= 1 || threads_ == 1) {
    for (int index = 0; index < count; ++index) call(context, index, 0);
    return;
  }
  const ProcessPool::Job help = [tasks = tasks_] {
    tasks->help();
    return false;
  };
  Tasks& tasks = *tasks_;
  tasks.context = context;
  tasks.call = call;
  tasks.count = count;
  tasks.unfinished = count;
  tasks.unclaimed = count;
  const int missing = std::min(count, threads_) - 1 - tasks.helpers;
  if (missing > 0 && ProcessPool::instance().postHelp(missing, help)) tasks.helpers += missing;
  tasks.drain(0);
  tasks.awaitHelpers();
}

}  // namespace vkof::cpu
