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

Napi::Promise Worker::run(Napi::Env env, Work work, Napi::Value kept) {
  return environment_.addJob(env, std::move(work), kept, [this](Environment::JobRef job) {
    job->worker = shared_from_this();
    {
      const std::lock_guard lock(mutex_);
      jobs_.push_back(job);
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
    const Environment::JobRef job = jobs_.front();
    jobs_.pop_front();
    lock.unlock();
    environment_.perform(job);
  }
}

}  // namespace vkof::addon
