#include "cpu/process_pool.h"

#include <algorithm>
#include <system_error>
#include <utility>

#ifdef __linux__
#include <pthread.h>
#include <sched.h>
#endif

namespace vkof::cpu {

void wakeWithoutPreempting() {
#ifdef __linux__
  int policy = 0;
  sched_param parameters{};
  // Any other policy is the user's choice. A sandbox may refuse, which only costs time.
  if (pthread_getschedparam(pthread_self(), &policy, &parameters) != 0 || policy != SCHED_OTHER) return;
  pthread_setschedparam(pthread_self(), SCHED_BATCH, &parameters);
#endif
}

ProcessPool& ProcessPool::instance() {
  // Never destroyed, as a worker thread may still be using it while the process exits.
  static auto* const pool = new ProcessPool();
  return *pool;
}

void ProcessPool::setLimit(size_t threads) {
  const std::lock_guard lock(mutex_);
  limit_ = threads;
}

void ProcessPool::addUser() {
  const std::lock_guard lock(usersMutex_);
  ++users_;
}

void ProcessPool::removeUser() {
  const std::lock_guard usersLock(usersMutex_);
  if (--users_ > 0) return;
  std::unique_lock lock(mutex_);
  std::vector<std::thread> ending = std::exchange(threads_, {});
  stopping_ = true;
  lock.unlock();
  posted_.notify_all();
  for (std::thread& thread : ending) thread.join();
  lock.lock();
  stopping_ = false;
  idle_ = 0;
}

void ProcessPool::startThreads(size_t moreWork) {
  try {
    while (idle_ < jobs_.size() + help_.size() + moreWork && threads_.size() < std::max<size_t>(limit_, 1)) {
      threads_.emplace_back([this] { serve(); });
      ++idle_;
    }
  } catch (const std::system_error&) {
    if (threads_.empty()) throw;
  }
}

void ProcessPool::noteBacklog() { backlog_.store(jobs_.size() + help_.size() > idle_, std::memory_order_relaxed); }

void ProcessPool::post(Job job) {
  {
    const std::lock_guard lock(mutex_);
    startThreads(1);
    jobs_.push_back(std::move(job));
    noteBacklog();
  }
  posted_.notify_one();
}

bool ProcessPool::postHelp(size_t count, const Job& help) noexcept {
  try {
    std::unique_lock lock(mutex_);
    if (jobs_.size() > idle_) return false;
    startThreads(count);
    help_.insert(help_.end(), count, help);
    noteBacklog();
    const bool needsAll = count >= idle_;
    lock.unlock();
    if (needsAll) {
      posted_.notify_all();
    } else {
      for (size_t woken = 0; woken < count; ++woken) posted_.notify_one();
    }
    return true;
  } catch (const std::exception&) {
    return false;
  }
}

void ProcessPool::serve() {
  wakeWithoutPreempting();
  std::unique_lock lock(mutex_);
  for (;;) {
    posted_.wait(lock, [this] { return stopping_ || !jobs_.empty() || !help_.empty(); });
    std::deque<Job>& queue = jobs_.empty() ? help_ : jobs_;
    if (queue.empty()) return;
    Job job = std::move(queue.front());
    queue.pop_front();
    --idle_;
    noteBacklog();
    lock.unlock();

    if (!job()) job = nullptr;

    lock.lock();
    ++idle_;
    if (job) jobs_.push_back(std::move(job));
    noteBacklog();
  }
}

}  // namespace vkof::cpu
