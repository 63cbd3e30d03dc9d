#include "addon/environment.h"

#include <algorithm>
#include <new>
#include <system_error>
#include <thread>
#include <utility>

#include "addon/worker.h"
#include "vulkan/submission.h"

namespace vkof::addon {

Environment::Environment(Napi::Env env) : wakeUp_(decltype(wakeUp_)::New(env, "vk-optical-flow", 0, 1, this)) {
  wakeUp_.Unref(env);
  // Hooks run last to first, so this one joins our threads before Node closes `wakeUp_`.
  napi_add_env_cleanup_hook(
      env, [](void* self) { static_cast<Environment*>(self)->shutdown(); }, this);
}

Napi::Error Environment::toError(Napi::Env env, const std::exception_ptr& failure) const {
  const auto make = [&](const char* kind, const char* text, const char* result = "", const char* call = "") {
    if (errorFactory_.IsEmpty()) return Napi::Error::New(env, text);
    const auto string = [&](const char* value) -> napi_value { return Napi::String::New(env, value); };
    return Napi::Error(env, errorFactory_.Call({string(kind), string(text), string(result), string(call)}));
  };
  try {
    std::rethrow_exception(failure);
  } catch (const Napi::Error& error) {
    return error;
  } catch (const vulkan::Failure& error) {
    return make("vulkan", error.what(), error.resultName(), error.call());
  } catch (const std::bad_alloc&) {
    return make("memory", "out of memory");
  } catch (const std::system_error& error) {
    return make("memory", (std::string("cannot start a thread: ") + error.what()).c_str());
  } catch (const std::exception& error) {
    return Napi::TypeError::New(env, error.what());
  }
}

Environment::JobRef Environment::addJob(Napi::Env env, std::shared_ptr<Worker> worker, Napi::Value kept) {
  Job job{Napi::Promise::Deferred::New(env), {}, std::move(worker), {}, {}};
  if (!kept.IsEmpty() && kept.IsObject()) job.kept = Napi::Persistent(kept.As<Napi::Object>());
  if (jobs_.empty() && !shutDown_) wakeUp_.Ref(env);
  return jobs_.insert(jobs_.end(), std::move(job));
}

void Environment::complete(JobRef job) {
  bool first = false;
  {
    const std::lock_guard lock(completedMutex_);
    first = completed_.empty();
    completed_.push_back(job);
  }
  if (first) wakeUp_.NonBlockingCall();
}

void Environment::settle(Napi::Env env, Job& job) const {
  Napi::Value value = job.kept.IsEmpty() ? env.Undefined() : job.kept.Value();
  try {
    if (job.failure) std::rethrow_exception(job.failure);
    if (job.finish) value = job.finish(env);
  } catch (...) {
    job.deferred.Reject(toError(env, std::current_exception()).Value());
    return;
  }
  job.deferred.Resolve(value);
}

void Environment::settleCompleted(Napi::Env env, Napi::Function /*unused*/, Environment* self, void* /*data*/) {
  if (env == nullptr || self->shutDown_) return;
  std::vector<JobRef> completed;
  {
    const std::lock_guard lock(self->completedMutex_);
    completed.swap(self->completed_);
  }
  for (const JobRef job : completed) {
    try {
      self->settle(env, *job);
    } catch (const Napi::Error&) {
      // Only a thread that is being terminated refuses to settle a promise, and nobody is left to tell.
    }
    self->jobs_.erase(job);
  }
  if (self->jobs_.empty()) self->wakeUp_.Unref(env);
}

void Environment::addWorker(const std::shared_ptr<Worker>& worker) {
  std::erase_if(workers_, [](const auto& known) { return known.expired(); });
  workers_.push_back(worker);
}

cpu::RowThreads& Environment::rowThreads() {
  // The work is all memory traffic, which a few threads saturate.
  constexpr unsigned kMostThreads = 4;
  if (rowThreads_) return *rowThreads_;
  return rowThreads_.emplace(shutDown_ ? 1 : std::clamp(std::thread::hardware_concurrency(), 1U, kMostThreads));
}

void Environment::shutdown() {
  if (std::exchange(shutDown_, true)) return;
  for (const auto& known : workers_) {
    if (const auto worker = known.lock()) worker->requestStop();
  }
  for (const auto& known : workers_) {
    if (const auto worker = known.lock()) worker->join();
  }
  rowThreads_.reset();
  completed_.clear();
  jobs_.clear();
  for (HandleSlot* slot : *handles_) slot->object.reset();
  vulkan::Submission::reapAbandoned();
}

}  // namespace vkof::addon
