#pragma once

#include <napi.h>

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>

#include "addon/environment.h"

namespace vkof::addon {

// A thread of ours that runs jobs in order and settles a promise for each. It never keeps an idle process alive.
class Worker : public std::enable_shared_from_this<Worker> {
 public:
  // Runs on the worker's thread, and is destroyed there, so it must hold no JavaScript value and no Worker.
  // `stopping` turns true when the environment ends. What it throws rejects the promise.
  using Work = std::function<Finish(const std::atomic<bool>& stopping)>;

  static std::shared_ptr<Worker> start(Napi::Env env);

  explicit Worker(Environment& environment);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  // `kept` is an object that stays alive until the work ends, such as the arrays that it fills; no script may be able
  // to reach those meanwhile. If the work returns an empty Finish, the promise resolves with `kept`.
  Napi::Promise run(Napi::Env env, Work work, Napi::Value kept = {});

  // Queued work still runs, with `stopping` set, so that it can let go of what it holds.
  void requestStop();
  void join();

 private:
  struct Task {
    Work work;
    Environment::JobRef job;
  };

  void serve();

  Environment& environment_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Task> tasks_;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace vkof::addon
