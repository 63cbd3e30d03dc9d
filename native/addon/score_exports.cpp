#include "addon/score_exports.h"

#include "addon/arguments.h"
#include "addon/pool_jobs.h"
#include "addon/shapes.h"
#include "score/blank_blocks.h"
#include "score/block_match.h"
#include "score/motion_stats.h"
#include "score/picture_area.h"
#include "score/shift_search.h"

namespace vkof::addon {

namespace {

using Numbers = std::initializer_list<std::pair<const char*, double>>;

Napi::Object objectOf(Napi::Env env, Numbers numbers) {
  auto object = Napi::Object::New(env);
  for (const auto& [name, value] : numbers) object.Set(name, value);
  return object;
}

Napi::Object toValue(Napi::Env env, const score::MotionStats& stats) {
  return objectOf(env, {{"mean", stats.mean},
                        {"meanAbs", stats.meanAbs},
                        {"top5", stats.top5},
                        {"camera", stats.camera},
                        {"subject", stats.subject}});
}

Napi::Object toValue(Napi::Env env, const score::Match& match) {
  return objectOf(env, {{"matched", match.matched},
                        {"unmatched", match.unmatched},
                        {"change", match.change},
                        {"firstLevel", match.level[0]},
                        {"secondLevel", match.level[1]},
                        {"firstContrast", match.contrast[0]},
                        {"secondContrast", match.contrast[1]}});
}

score::Field toField(const Napi::Value& value, const Shape& shape) {
  return {toVectors(value, shape).data(), shape.width, shape.height, shape.grid};
}

score::Gray toGray(const Napi::Value& value, const Shape& shape) {
  const auto bytes = toBytes(value);
  require(value.Env(), bytes.size() == shape.atGrid(1).cells(), "a frame has the wrong size");
  return {bytes.data(), shape.width, shape.height, shape.width};
}

// Every argument, so that the arrays outlive the work.
Napi::Value keepArguments(const Napi::CallbackInfo& info) {
  auto kept = Napi::Array::New(info.Env());
  for (uint32_t index = 0; index < info.Length(); ++index) kept.Set(index, info[index]);
  return kept;
}

Napi::Value motionStats(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
  return toValue(info.Env(), score::measureMotion(toField(info[0], shape), {0, 0, shape.width, shape.height}));
}

Napi::Value measurePair(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 1);
  const Napi::Value kept = keepArguments(info);
  auto work = [field = toField(info[0], shape), first = toGray(info[4], shape),
               second = toGray(info[5], shape)](const std::atomic<bool>&) -> Finish {
    const score::FramePair pair{first, second, score::findPicture(first, second)};
    const auto match = score::matchBlocks(pair, field);
    const auto mended = score::withoutBadGuesses(field, pair.picture, match);
    const auto stats = score::measureMotion(
        {mended.empty() ? field.vectors : mended.data(), field.width, field.height, field.grid}, pair.picture);
    return [=](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("stats", toValue(env, stats));
      result.Set("match", toValue(env, match));
      return result;
    };
  };
  return runOnPool(info.Env(), std::move(work), kept);
}

Napi::Value searchShift(const Napi::CallbackInfo& info) {
  const Shape shape = toShape(info, 0);
  const Napi::Value kept = keepArguments(info);
  auto work = [first = toGray(info[3], shape), second = toGray(info[4], shape)](const std::atomic<bool>&) -> Finish {
    const score::FramePair pair{first, second, score::findPicture(first, second)};
    const score::FoundShift found = score::searchShift(pair);
    const double share = 1.0 * pair.picture.width() * pair.picture.height() / first.width / first.height;
    return [=](Napi::Env env) {
      return objectOf(
          env, {{"x", found.shift.x}, {"y", found.shift.y}, {"likeness", found.likeness}, {"pictureShare", share}});
    };
  };
  return runOnPool(info.Env(), std::move(work), kept);
}

}  // namespace

Napi::Object scoreExports(Napi::Env env) {
  const auto exports = Napi::Object::New(env);
  define(exports, "motionStats", motionStats);
  define(exports, "measurePair", measurePair);
  define(exports, "searchShift", searchShift);
  return exports;
}

}  // namespace vkof::addon
