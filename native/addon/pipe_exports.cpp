#include "addon/pipe_exports.h"

#include "addon/arguments.h"
#include "addon/handles.h"
#include "addon/worker.h"
#include "pipe/socket_reader.h"

namespace vkof::addon {

#ifdef _WIN32

Napi::Value pipeExports(Napi::Env env) { return env.Undefined(); }

#else

namespace {

struct Reader {
  std::shared_ptr<pipe::SocketReader> socket;
  std::shared_ptr<Worker> thread;
};

Napi::Value openReader(const Napi::CallbackInfo& info) {
  auto socket = std::make_shared<pipe::SocketReader>(toInt32(info[0]));
  return wrap(info.Env(), std::make_shared<Reader>(Reader{std::move(socket), Worker::start(info.Env())}));
}

Napi::Value fill(const Napi::CallbackInfo& info) {
  constexpr int kLongestDelayMs = 1000;
  const auto reader = unwrap<Reader>(info[0]);
  const std::chrono::milliseconds maxDelay(toInteger(info[2], 1, kLongestDelayMs));
  const auto work = [socket = reader->socket, target = toBytes(info[1]),
                     maxDelay](const std::atomic<bool>& stopping) -> Finish {
    return [length = socket->fill(target, maxDelay, stopping)](Napi::Env env) {
      return Napi::Number::New(env, static_cast<double>(length));
    };
  };
  return reader->thread->run(info.Env(), work, info[1]);
}

}  // namespace

Napi::Value pipeExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  define(exports, "openReader", openReader);
  define(exports, "fill", fill);
  define(exports, "end", [](const Napi::CallbackInfo& info) { unwrap<Reader>(info[0])->socket->end(); });
  return exports;
}

#endif

}  // namespace vkof::addon
