#pragma once

#include <napi.h>

#include <atomic>
#include <condition_variable>
#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <typeindex>
#include <unordered_set>
#include <vector>

#include "addon/result_memory.h"
#include "cpu/row_threads.h"

namespace vkof::addon {

class Worker;

// What a JavaScript handle points to. Empty once the handle is closed.
struct HandleSlot {
  std::type_index type;
  std::shared_ptr<void> object;
};

// Runs on the JavaScript thread, and gives the value that a promise resolves with.
using Finish = std::function<Napi::Value(Napi::Env)>;

// Runs on another thread, and is destroyed there, so it must hold no JavaScript value and no Worker.
// `stopping` turns true when the environment ends. What it throws rejects the promise.
using Work = std::function<Finish(const std::atomic<bool>& stopping)>;

// A promise whose work is queued or running. Made and destroyed on the JavaScript thread only.
struct Job {
  Napi::Promise::Deferred deferred;
  Napi::ObjectReference kept;
  Work work;
  std::shared_ptr<Worker> worker;
  Finish finish;
  std::exception_ptr failure;
};

// The addon's state for one Node.js environment: the main thread, or a worker thread.
class Environment {
 public:
  using JobRef = std::list<Job>::iterator;

  explicit Environment(Napi::Env env);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;

  static Environment& of(Napi::Env env) { return *env.GetInstanceData<Environment>(); }

  // Errors are made in JavaScript so that they have the package's classes.
  void setErrorFactory(const Napi::Function& factory) { errorFactory_ = Napi::Persistent(factory); }
  [[nodiscard]] Napi::Error toError(Napi::Env env, const std::exception_ptr& failure) const;

  // Promises then settle in a call that `defer` arranges for later, so that the event loop turns between batches.
  void settleThrough(const Napi::Function& defer);

  // Makes a job, which `enqueue` must either pass on to `perform` or refuse by throwing. The process stays alive from
  // here until the job is settled.
  Napi::Promise addJob(Napi::Env env, Work work, Napi::Value kept, const std::function<void(JobRef)>& enqueue);
  // Runs a job's work, if it has any, and has its promise settled. For other threads, which must not touch this object
  // after their last job. Without `wakesLoop`, the promise waits for a later job's.
  void perform(JobRef job, bool wakesLoop = true);

  void addWorker(const std::shared_ptr<Worker>& worker);
  [[nodiscard]] const std::shared_ptr<std::unordered_set<HandleSlot*>>& handles() const { return handles_; }

  // Threads for work that the JavaScript thread waits for.
  cpu::RowThreads& rowThreads();

  SpareBuffers& spareBuffers() { return spareBuffers_; }
  // The open sessions own it.
  std::weak_ptr<TrimGuard>& trimGuard() { return trimGuard_; }

  // Waits for every job, then frees every native object. Pending promises never settle.
  void shutdown();
  [[nodiscard]] bool isShutDown() const { return shutDown_; }

 private:
  static void onWakeUp(Napi::Env env, Napi::Function unused, Environment* self, void* data);
  void settleCompleted(Napi::Env env);
  void settle(Napi::Env env, Job& job) const;

  Napi::TypedThreadSafeFunction<Environment, void, onWakeUp> wakeUp_;
  Napi::FunctionReference errorFactory_;
  Napi::FunctionReference defer_;
  Napi::FunctionReference settleCompleted_;
  std::list<Job> jobs_;
  std::vector<std::weak_ptr<Worker>> workers_;
  // Shared with the handles' finalizers, which may run after this object is gone.
  std::shared_ptr<std::unordered_set<HandleSlot*>> handles_ = std::make_shared<std::unordered_set<HandleSlot*>>();
  std::optional<cpu::RowThreads> rowThreads_;
  SpareBuffers spareBuffers_;
  std::weak_ptr<TrimGuard> trimGuard_;
  std::atomic<bool> shutDown_ = false;

  std::mutex completedMutex_;
  std::condition_variable completedGrew_;
  std::vector<JobRef> completed_;
  bool isWakeUpPending_ = false;
};

}  // namespace vkof::addon
