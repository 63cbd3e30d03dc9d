#pragma once

#include <napi.h>

#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <typeindex>
#include <unordered_set>
#include <vector>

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

// A promise whose work is queued or running. Made and destroyed on the JavaScript thread only.
struct Job {
  Napi::Promise::Deferred deferred;
  Napi::ObjectReference kept;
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

  // The process stays alive from here until the job is settled.
  JobRef addJob(Napi::Env env, std::shared_ptr<Worker> worker, Napi::Value kept);
  // The only member that other threads may call.
  void complete(JobRef job);

  void addWorker(const std::shared_ptr<Worker>& worker);
  [[nodiscard]] const std::shared_ptr<std::unordered_set<HandleSlot*>>& handles() const { return handles_; }

  // Threads for work that the JavaScript thread waits for.
  cpu::RowThreads& rowThreads();

  // Joins every thread, then frees every native object. Pending promises never settle.
  void shutdown();
  [[nodiscard]] bool isShutDown() const { return shutDown_; }

 private:
  static void settleCompleted(Napi::Env env, Napi::Function unused, Environment* self, void* data);
  void settle(Napi::Env env, Job& job) const;

  Napi::TypedThreadSafeFunction<Environment, void, settleCompleted> wakeUp_;
  Napi::FunctionReference errorFactory_;
  std::list<Job> jobs_;
  std::vector<std::weak_ptr<Worker>> workers_;
  // Shared with the handles' finalizers, which may run after this object is gone.
  std::shared_ptr<std::unordered_set<HandleSlot*>> handles_ = std::make_shared<std::unordered_set<HandleSlot*>>();
  std::optional<cpu::RowThreads> rowThreads_;
  bool shutDown_ = false;

  std::mutex completedMutex_;
  std::vector<JobRef> completed_;
};

}  // namespace vkof::addon
