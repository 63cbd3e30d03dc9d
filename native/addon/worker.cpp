#include "addon/worker.h"

#include <utility>

#include "cpu/process_pool.h"

namespace vkof::addon {

std::shared_ptr<Worker> Worker::start(Napi::Env env) {
  Environment& environment = Environment::of(env);
  auto worker = std::make_shared<Worker>(environment);
  environment.addWorker(worker);
  return worker;
}

Worker::Worker(Environment& environment) : environment_(environment) {
  if (!environment.isShutDown()) thread_ = std::thread([this] { serve(); });
}

Worker::~Worker() { stop(); }

Napi::Promise Worker::run(Napi::Env env, Work work, Napi::Value kept) { return add(env, std::move(work), kept, false); }

Napi::Promise Worker::runBeforeNext(Napi::Env env, Work work) { return add(env, std::move(work), {}, true); }

Napi::Promise Worker::add(Napi::Env env, Work work, Napi::Value kept, bool maySettleWithNext) {
  return environment_.addJob(env, std::move(work), kept, [&](Environment::JobRef job) {
    job->worker = shared_from_this();
    {
      const std::lock_guard lock(mutex_);
      jobs_.push_back({job, maySettleWithNext});
    }
    changed_.notify_one();
  });
}

void Worker::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
  if (thread_.joinable()) thread_.join();
}

void Worker::serve() {
  cpu::wakeWithoutPreempting();
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;
    const auto [job, maySettleWithNext] = jobs_.front();
    jobs_.pop_front();
    const bool wakesLoop = !maySettleWithNext || jobs_.empty();
    lock.unlock();
    environment_.perform(job, wakesLoop);
  }
}

}  // namespace vkof::addon
