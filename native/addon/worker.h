#pragma once

#include <napi.h>

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <thread>

#include "addon/environment.h"

namespace vkof::addon {

// A thread for jobs that wait, which it runs in order, settling a promise for each. Every job runs, even once the
// environment ends, so that it can let go of what it holds. It never keeps an idle process alive.
class Worker : public std::enable_shared_from_this<Worker> {
 public:
  using Work = addon::Work;

  static std::shared_ptr<Worker> start(Napi::Env env);

  explicit Worker(Environment& environment);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  // `kept` is an object that stays alive until the work ends, such as the arrays that it fills; no script may be able
  // to reach those meanwhile. If the work returns an empty Finish, the promise resolves with `kept`.
  Napi::Promise run(Napi::Env env, Work work, Napi::Value kept = {});

  // As `run`, but if another job is queued when this one starts, the event loop is woken only once, after that one.
  Napi::Promise runBeforeNext(Napi::Env env, Work work);

  // Ends the thread once its jobs are done.
  void stop();

 private:
  struct Queued {
    Environment::JobRef job;
    bool maySettleWithNext;
  };

  Napi::Promise add(Napi::Env env, Work work, Napi::Value kept, bool maySettleWithNext);
  void serve();

  Environment& environment_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<Queued> jobs_;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace vkof::addon
