#include "addon/worker.h"

#include <utility>

#include "cpu/thread_pool.h"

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

Worker::~Worker() {
  requestStop();
  join();
}

Napi::Promise Worker::run(Napi::Env env, Work work, Napi::Value kept) {
  if (environment_.isShutDown()) return Napi::Promise::Deferred::New(env).Promise();
  const auto job = environment_.addJob(env, shared_from_this(), kept);
  {
    const std::lock_guard lock(mutex_);
    tasks_.push_back({std::move(work), job});
  }
  changed_.notify_one();
  return job->deferred.Promise();
}

void Worker::requestStop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_one();
}

void Worker::join() {
  if (thread_.joinable()) thread_.join();
}

void Worker::serve() {
  cpu::wakeWithoutPreempting();
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return stopping_ || !tasks_.empty(); });
    if (tasks_.empty()) return;
    Task task = std::move(tasks_.front());
    tasks_.pop_front();
    lock.unlock();

    try {
      task.job->finish = task.work(stopping_);
    } catch (...) {
      task.job->failure = std::current_exception();
    }
    // What the work held is free by the time that its promise settles.
    task.work = nullptr;
    environment_.complete(task.job);
  }
}

}  // namespace vkof::addon
