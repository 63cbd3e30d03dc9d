#include "addon/environment.h"

#include <new>
#include <system_error>
#include <utility>

#include "addon/worker.h"
#include "cpu/process_pool.h"
#include "vulkan/submission.h"

namespace vkof::addon {

Environment::Environment(Napi::Env env) : wakeUp_(decltype(wakeUp_)::New(env, "vk-optical-flow", 0, 1, this)) {
  wakeUp_.Unref(env);
  cpu::ProcessPool::instance().addUser();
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

void Environment::settleThrough(const Napi::Function& defer) {
  defer_ = Napi::Persistent(defer);
  settleCompleted_ = Napi::Persistent(
      Napi::Function::New(defer.Env(), [this](const Napi::CallbackInfo& info) { settleCompleted(info.Env()); }));
}

Napi::Promise Environment::addJob(Napi::Env env, Work work, Napi::Value kept,
                                  const std::function<void(JobRef)>& enqueue) {
  const auto deferred = Napi::Promise::Deferred::New(env);
  if (shutDown_) return deferred.Promise();
  Job made{deferred, {}, std::move(work), {}, {}, {}};
  if (!kept.IsEmpty() && kept.IsObject()) made.kept = Napi::Persistent(kept.As<Napi::Object>());
  const auto job = jobs_.insert(jobs_.end(), std::move(made));
  try {
    enqueue(job);
  } catch (...) {
    jobs_.erase(job);
    throw;
  }
  if (jobs_.size() == 1) wakeUp_.Ref(env);
  return deferred.Promise();
}

void Environment::perform(JobRef job, bool wakesLoop) {
  try {
    if (job->work) job->finish = job->work(shutDown_);
  } catch (...) {
    job->failure = std::current_exception();
  }
  // What the work held is free by the time that its promise settles.
  job->work = nullptr;
  // Held to the end, as `shutdown` may otherwise return and this object be destroyed.
  const std::lock_guard lock(completedMutex_);
  completed_.push_back(job);
  if (wakesLoop && !std::exchange(isWakeUpPending_, true)) wakeUp_.NonBlockingCall();
  completedGrew_.notify_one();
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

// Node runs the script that awaits a promise before it returns from here, and comes straight back if another job has
// ended meanwhile. So promises that settled here could keep timers and sockets waiting for seconds.
void Environment::onWakeUp(Napi::Env env, Napi::Function /*unused*/, Environment* self, void* /*data*/) {
  if (env == nullptr || self->shutDown_) return;
  if (self->defer_.IsEmpty()) return self->settleCompleted(env);
  try {
    self->defer_.Call({self->settleCompleted_.Value()});
  } catch (const Napi::Error&) {
    // Only a thread that is being terminated refuses a call, and nobody is left to tell.
  }
}

void Environment::settleCompleted(Napi::Env env) {
  if (shutDown_) return;
  std::vector<JobRef> completed;
  {
    const std::lock_guard lock(completedMutex_);
    completed.swap(completed_);
    isWakeUpPending_ = false;
  }
  // Taken out first, as settling may run a script that ends the process.
  std::list<Job> settling;
  for (const JobRef job : completed) settling.splice(settling.end(), jobs_, job);
  if (jobs_.empty()) wakeUp_.Unref(env);
  for (Job& job : settling) {
    try {
      settle(env, job);
    } catch (const Napi::Error&) {
      // As above, the thread is being terminated.
    }
  }
}

void Environment::addWorker(const std::shared_ptr<Worker>& worker) {
  std::erase_if(workers_, [](const auto& known) { return known.expired(); });
  workers_.push_back(worker);
}

cpu::RowThreads& Environment::rowThreads() {
  // The work is all memory traffic, which a few threads saturate.
  constexpr int kMostThreads = 4;
  if (rowThreads_) return *rowThreads_;
  return rowThreads_.emplace(shutDown_ ? 1 : kMostThreads);
}

void Environment::shutdown() {
  if (shutDown_.exchange(true)) return;
  {
    std::unique_lock lock(completedMutex_);
    completedGrew_.wait(lock, [this] { return completed_.size() == jobs_.size(); });
  }
  for (const auto& known : workers_) {
    if (const auto worker = known.lock()) worker->stop();
  }
  cpu::ProcessPool::instance().removeUser();
  rowThreads_.reset();
  completed_.clear();
  jobs_.clear();
  spareBuffers_.clear();
  for (HandleSlot* slot : *handles_) slot->object.reset();
  vulkan::Submission::reapAbandoned();
}

}  // namespace vkof::addon
