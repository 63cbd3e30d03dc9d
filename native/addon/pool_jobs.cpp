#include "addon/pool_jobs.h"

#include <utility>

#include "cpu/process_pool.h"

namespace vkof::addon {

namespace {

void performUnlessStopping(Environment& environment, Environment::JobRef job) {
  if (environment.isShutDown()) job->work = nullptr;
  environment.perform(job);
}

}  // namespace

Napi::Promise runOnPool(Napi::Env env, Work work, Napi::Value kept) {
  Environment& environment = Environment::of(env);
  return environment.addJob(env, std::move(work), kept, [&](Environment::JobRef job) {
    cpu::ProcessPool::instance().post([&environment, job] {
      performUnlessStopping(environment, job);
      return false;
    });
  });
}

Napi::Promise SerialJobs::run(Napi::Env env, Work work, Napi::Value kept) {
  Environment& environment = Environment::of(env);
  return environment.addJob(env, std::move(work), kept, [&](Environment::JobRef job) {
    std::unique_lock lock(mutex_);
    jobs_.push_back(job);
    if (jobs_.size() > 1) return;
    lock.unlock();
    try {
      cpu::ProcessPool::instance().post(
          [self = shared_from_this(), &environment] { return self->runFirst(environment); });
    } catch (...) {
      jobs_.clear();
      throw;
    }
  });
}

bool SerialJobs::runFirst(Environment& environment) {
  std::unique_lock lock(mutex_);
  const Environment::JobRef job = jobs_.front();
  lock.unlock();
  performUnlessStopping(environment, job);
  lock.lock();
  jobs_.pop_front();
  return !jobs_.empty();
}

}  // namespace vkof::addon
