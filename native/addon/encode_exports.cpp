#include "addon/encode_exports.h"

#include <algorithm>
#include <chrono>
#include <list>
#include <utility>

#include "addon/arguments.h"
#include "addon/handles.h"
#include "addon/pool_jobs.h"
#include "addon/result_memory.h"
#include "addon/worker.h"
#include "encode/color_wheel.h"
#include "encode/encode.h"
#include "encode/output_file.h"

namespace vkof::addon {

namespace {

using Clock = std::chrono::steady_clock;

double toNumber(const Napi::Value& value) {
  require(value.Env(), value.IsNumber(), "expected a number");
  return value.As<Napi::Number>().DoubleValue();
}

std::vector<uint8_t> copyOf(const Napi::Value& array) {
  if (isAbsent(array)) return {};
  const auto bytes = toBytes(array);
  return {bytes.begin(), bytes.end()};
}

// The cells are copied, as a script could free them while another thread reads.
encode::Task toTask(const Napi::Value& value) {
  constexpr int kMaxSide = 16384;
  const auto given = toObject(value);
  const auto integer = [&](const char* name, int min, int max) {
    return static_cast<int>(toInteger(given.Get(name), min, max));
  };
  encode::Task task{static_cast<encode::Encoding>(integer("encoding", 0, static_cast<int>(encode::Encoding::jpeg))),
                    integer("width", 1, kMaxSide),
                    integer("height", 1, kMaxSide),
                    integer("factor", 1, 8),
                    integer("cellBytes", 1, 8),
                    toNumber(given.Get("limit")),
                    copyOf(given.Get("header")),
                    copyOf(given.Get("cells"))};
  require(value.Env(), encode::isValid(task), "the cells do not fit the encoding");
  return task;
}

std::string toPath(const Napi::Value& value) {
  if (value.IsString()) return value.As<Napi::String>();
  const auto bytes = copyOf(value);
  return {bytes.begin(), bytes.end()};
}

encode::Target toTarget(const Napi::Value& value) {
  const auto given = toObject(value);
  encode::Target target{toPath(given.Get("path")), toPath(given.Get("temporary"))};
  if (target.temporary.empty()) target.offset = static_cast<int64_t>(toUint64(given.Get("offset")));
  return target;
}

// A file of known length is encoded straight into the array that the caller gets.
Napi::Value encodeInPlace(Napi::Env env, encode::Task task) {
  const auto result = Napi::Object::New(env);
  auto* next = addResultArray<uint8_t>(result, "first", encode::fileBytes(task));
  auto* clamped = addResultArray<uint32_t>(result, "clamped", 1);
  auto work = [task = std::move(task), next, clamped](const std::atomic<bool>& stopping) mutable {
    const encode::Sink sink = [&](encode::Bytes bytes) { next = std::copy(bytes.begin(), bytes.end(), next); };
    if (!stopping) *clamped = static_cast<uint32_t>(encode::encode(task, {&sink, 1}));
    return Finish();
  };
  return runOnPool(env, std::move(work), result);
}

Napi::Value encodeAndCopy(Napi::Env env, encode::Task task) {
  return runOnPool(env, [task = std::move(task)](const std::atomic<bool>& stopping) -> Finish {
    std::vector<std::vector<uint8_t>> files(encode::fileCount(task));
    std::vector<encode::Sink> sinks;
    sinks.reserve(files.size());
    for (auto& file : files) {
      sinks.emplace_back([&file](encode::Bytes bytes) { file.insert(file.end(), bytes.begin(), bytes.end()); });
    }
    const size_t clamped = stopping ? 0 : encode::encode(task, sinks);
    return [files = std::move(files), clamped](Napi::Env env) -> Napi::Value {
      const auto result = Napi::Object::New(env);
      for (size_t i = 0; i < files.size(); ++i) {
        std::copy(files[i].begin(), files[i].end(),
                  addResultArray<uint8_t>(result, i == 0 ? "first" : "second", files[i].size()));
      }
      *addResultArray<uint32_t>(result, "clamped", 1) = static_cast<uint32_t>(clamped);
      return result;
    };
  });
}

Napi::Value encodeInMemory(const Napi::CallbackInfo& info) {
  encode::Task task = toTask(info[0]);
  const auto start = encode::fileBytes(task) > 0 ? encodeInPlace : encodeAndCopy;
  return start(info.Env(), std::move(task));
}

struct Written {
  size_t clamped = 0;
  Clock::duration encoding{};
  Clock::duration writing{};
};

Written writeFiles(const encode::Task& task, const std::vector<encode::Target>& targets) {
  Written written;
  const auto timed = [&](const auto& step) {
    const auto start = Clock::now();
    step();
    written.writing += Clock::now() - start;
  };
  const auto start = Clock::now();
  std::list<encode::OutputFile> files;
  std::vector<encode::Sink> sinks;
  for (const encode::Target& target : targets) {
    timed([&] { files.emplace_back(target); });
    sinks.emplace_back([&, file = &files.back()](encode::Bytes bytes) { timed([&] { file->write(bytes); }); });
  }
  written.clamped = encode::encode(task, sinks);
  for (encode::OutputFile& file : files) timed([&] { file.commit(); });
  written.encoding = Clock::now() - start - written.writing;
  return written;
}

// A disk may keep a thread waiting for long, so this runs on a writer's own thread and not on the pool.
Napi::Value encodeToFiles(const Napi::CallbackInfo& info) {
  const auto writer = unwrap<Worker>(info[0]);
  encode::Task task = toTask(info[1]);
  auto targets = toVector(info[2], toTarget);
  require(info.Env(), targets.size() == encode::fileCount(task), "the encoding has another number of files");
  auto work = [task = std::move(task), targets = std::move(targets)](const std::atomic<bool>& stopping) -> Finish {
    try {
      if (stopping) return {};
      return [written = writeFiles(task, targets)](Napi::Env env) -> Napi::Value {
        using Milliseconds = std::chrono::duration<double, std::milli>;
        auto result = Napi::Object::New(env);
        result.Set("clamped", static_cast<double>(written.clamped));
        result.Set("encodingMs", Milliseconds(written.encoding).count());
        result.Set("writingMs", Milliseconds(written.writing).count());
        return result;
      };
    } catch (const encode::FileTrouble&) {
      return {};
    }
  };
  return writer->runBeforeNext(info.Env(), std::move(work));
}

Napi::Value naturalScale(const Napi::CallbackInfo& info) {
  const auto vectors = toFloats(info[0]);
  return Napi::Number::New(info.Env(), encode::naturalScale(vectors.data(), vectors.size() / 2));
}

Napi::Value paint(const Napi::CallbackInfo& info) {
  constexpr int kRowPixels = 1024;
  const double scale = toNumber(info[1]);
  const auto vectors = toFloats(info[0]);
  const size_t count = vectors.size() / 2;
  require(info.Env(), scale > 0 && count <= INT32_MAX / 2, "the scale or the field is out of range");
  auto picture = newUninitializedArray<uint8_t>(info.Env(), 3 * count);
  uint8_t* rgb = picture.Data();
  const int rows = cpu::divideUp(static_cast<int>(count), kRowPixels);
  Environment::of(info.Env()).rowThreads().shareThinly(kRowPixels, rows, [&](cpu::Rows band, void*) {
    const size_t first = static_cast<size_t>(band.begin) * kRowPixels;
    const size_t end = std::min(count, static_cast<size_t>(band.end) * kRowPixels);
    encode::paint(vectors.data() + 2 * first, end - first, scale, rgb + 3 * first);
  });
  return picture;
}

}  // namespace

Napi::Object encodeExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  define(exports, "createWriter",
         [](const Napi::CallbackInfo& info) { return wrap(info.Env(), Worker::start(info.Env())); });
  define(exports, "encodeInMemory", encodeInMemory);
  define(exports, "encodeToFiles", encodeToFiles);
  define(exports, "naturalScale", naturalScale);
  define(exports, "paint", paint);
  return exports;
}

}  // namespace vkof::addon
