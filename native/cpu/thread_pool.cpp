#include "cpu/thread_pool.h"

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

ThreadPool::ThreadPool(int threads, std::chrono::microseconds pollTime) : pollTime_(pollTime) {
  try {
    for (int thread = 1; thread < threads; ++thread) helpers_.emplace_back([this, thread] { serve(thread); });
  } catch (...) {
    stop();
    throw;
  }
}

ThreadPool::~ThreadPool() { stop(); }

void ThreadPool::stop() {
  stopping_ = true;
  announce(started_);
  for (std::thread& helper : helpers_) helper.join();
}

template <typename Ready>
void ThreadPool::await(std::condition_variable& signal, const Ready& ready) {
  const auto deadline = std::chrono::steady_clock::now() + pollTime_;
  while (!ready()) {
    if (std::chrono::steady_clock::now() < deadline) {
      std::this_thread::yield();
    } else {
      std::unique_lock lock(mutex_);
      signal.wait(lock, ready);
      return;
    }
  }
}

void ThreadPool::announce(std::condition_variable& signal) {
  // Passing through the lock keeps the signal from falling between a waiter's test and its sleep.
  { const std::lock_guard lock(mutex_); }
  signal.notify_all();
}

void ThreadPool::dispatch(int count, const void* context, Call call) {
  if (count <= 1 || helpers_.empty()) {
    for (int index = 0; index < count; ++index) call(context, index, 0);
    return;
  }
  context_ = context;
  call_ = call;
  count_ = count;
  unfinished_ = count;
  unclaimed_ = count;
  announce(started_);
  drain(0);
  await(finished_, [this] { return unfinished_ == 0; });
}

void ThreadPool::drain(int thread) {
  int left = unclaimed_;
  while (left > 0) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    call_(context_, count_ - left, thread);
    if (--unfinished_ == 0 && thread != 0) announce(finished_);
    left = unclaimed_;
  }
}

void ThreadPool::serve(int thread) {
  wakeWithoutPreempting();
  while (!stopping_) {
    await(started_, [this] { return unclaimed_ > 0 || stopping_; });
    drain(thread);
  }
}

}  // namespace vkof::cpu
