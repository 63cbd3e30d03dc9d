#pragma once

#include <napi.h>

#include <deque>
#include <memory>
#include <mutex>

#include "addon/environment.h"
#include "addon/worker.h"

// Promises whose work runs on the process's pool. That work computes and never waits, as a wait would idle a core.
// If the environment ends before its turn, it is dropped unrun.
namespace vkof::addon {

// `work` and `kept` are as for Worker::run. Jobs start in order, and may run side by side.
Napi::Promise runOnPool(Napi::Env env, Work work, Napi::Value kept = {});

// Jobs that run one at a time, in order. Between two of them, others that wait for the pool get their turn.
class SerialJobs : public std::enable_shared_from_this<SerialJobs> {
 public:
  Napi::Promise run(Napi::Env env, Work work, Napi::Value kept = {});

 private:
  // Tells whether another job is queued.
  bool runFirst(Environment& environment);

  std::mutex mutex_;
  std::deque<Environment::JobRef> jobs_;
};

}  // namespace vkof::addon
