#include "engine.h"

#include <cmath>
#include <cstring>
#include <utility>

#include "arm_types.h"
#include "cpu/vectors.h"
#include "half.h"

namespace testdriver {
namespace {

namespace cpu = vkof::cpu;

constexpr VkFlags kDisableTemporalHints = VK_OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV;

uint32_t cellsFor(uint32_t pixels, uint32_t grid) { return (pixels + grid - 1) / grid; }

// Zero, which ARM allows with hints on, stands for the output's grid.
uint32_t hintGridOf(const FlowConfig& config) {
  return config.hintGridSize ? config.hintGridSize : config.outputGridSize;
}

cpu::FrameView frameOf(const Image& image) {
  const Plane& plane = image.planes[0];
  cpu::PixelFormat format = plane.texelBytes == 4 ? cpu::PixelFormat::rgba : cpu::PixelFormat::gray;
  if (image.format == VK_FORMAT_B8G8R8A8_UNORM) format = cpu::PixelFormat::bgra;
  return {image.data(), static_cast<int>(plane.width), static_cast<int>(plane.height), plane.rowBytes(), format};
}

// The encodings are written out here, not taken from the product, so that a mistake in either shows.
uint16_t encode(float value, VkFormat format) {
  if (format == kFixed5) return static_cast<int16_t>(std::lround(std::clamp(value * 32, -32768.0F, 32767.0F)));
  return toHalf(value);
}

float decode(uint16_t bits, VkFormat format) {
  return format == kFixed5 ? static_cast<int16_t>(bits) / 32.0F : fromHalf(bits);
}

std::vector<float> readHint(const Image& image) {
  std::vector<float> hint(image.size / 2);
  const auto* bits = reinterpret_cast<const uint16_t*>(image.data());
  for (size_t i = 0; i < hint.size(); ++i) hint[i] = decode(bits[i], image.format);
  check(std::all_of(hint.begin(), hint.end(), [](float value) { return std::isfinite(value); }),
        "HAZARD-hint-not-finite");
  return hint;
}

void writeVectors(const Image& image, std::span<const float> vectors, float scale) {
  auto* bits = reinterpret_cast<uint16_t*>(image.data());
  for (const float value : vectors) *bits++ = encode(std::isnan(value) ? 0 : value * scale, image.format);
}

// Wider formats use their width, so that a reader that assumes one byte goes wrong.
void writeCost(const Image& image, std::span<const uint8_t> cost) {
  const uint32_t bytes = image.planes[0].texelBytes;
  for (size_t i = 0; i < cost.size(); ++i) {
    const uint32_t value = bytes == 1 ? cost[i] : cost[i] * 16U;
    std::memcpy(image.data() + i * bytes, &value, bytes);
  }
}

void poisonOutside(const Image& image, const std::vector<VkRect2D>& regions, uint32_t grid) {
  const Plane& plane = image.planes[0];
  for (uint32_t y = 0; y < plane.height; ++y) {
    for (uint32_t x = 0; x < plane.width; ++x) {
      const bool inside = std::any_of(regions.begin(), regions.end(), [&](const VkRect2D& r) {
        return x * grid - r.offset.x < r.extent.width && y * grid - r.offset.y < r.extent.height;
      });
      if (!inside) std::memset(image.data() + y * plane.rowBytes() + x * plane.texelBytes, kPoison, plane.texelBytes);
    }
  }
}

void trackImage(Queue& queue, Role role, const Binding& binding, const char* layoutRule) {
  Image& image = *binding.view->image;
  check(image.layout == binding.layout, layoutRule, nameOf(role), " is in layout ", image.layout, ", not ",
        binding.layout);
  if (isOutput(role)) {
    queue.order.write(image.history, {0, image.size}, kFlow, nameOf(role));
    image.planes[0].written = true;
  } else {
    queue.order.read(image.history, {0, image.size}, kFlow, nameOf(role));
    check(std::all_of(image.planes.begin(), image.planes.end(), [](const Plane& plane) { return plane.written; }),
          "HAZARD-unwritten-input", nameOf(role));
  }
}

}  // namespace

const char* nameOf(Role role) {
  constexpr const char* names[] = {"INPUT", "REFERENCE",     "HINT",       "FLOW_VECTOR", "BACKWARD_FLOW_VECTOR",
                                   "COST",  "BACKWARD_COST", "GLOBAL_FLOW"};
  return names[role];
}

bool FlowConfig::needs(Role role) const {
  constexpr VkFlags cost = VK_OPTICAL_FLOW_SESSION_CREATE_ENABLE_COST_BIT_NV;
  constexpr VkFlags both = VK_OPTICAL_FLOW_SESSION_CREATE_BOTH_DIRECTIONS_BIT_NV;
  constexpr VkFlags needed[] = {0,    0,           VK_OPTICAL_FLOW_SESSION_CREATE_ENABLE_HINT_BIT_NV,       0, both,
                                cost, both | cost, VK_OPTICAL_FLOW_SESSION_CREATE_ENABLE_GLOBAL_FLOW_BIT_NV};
  return (flags & needed[role]) == needed[role];
}

void checkConfig(Rules& rule, const ConfigRuleNames& names, const Profile& profile, const FlowConfig& c) {
  const auto& limits = profile.flow;
  const auto listed = [&](VkFlags usage, VkFormat format) { return contains(profile.formatsFor(usage), format); };
  rule(isFormat(c.imageFormat), "imageFormat-parameter", c.imageFormat);
  rule(isFormat(c.flowVectorFormat), "flowVectorFormat-parameter", c.flowVectorFormat);
  rule(isFormat(c.costFormat), "costFormat-parameter", c.costFormat);
  rule(c.performanceLevel <= VK_OPTICAL_FLOW_PERFORMANCE_LEVEL_FAST_NV, "performanceLevel-parameter");
  rule(c.width >= limits.minWidth && c.width <= limits.maxWidth, names.width, c.width);
  rule(c.height >= limits.minHeight && c.height <= limits.maxHeight, names.height, c.height);
  rule(listed(kInputUsage, c.imageFormat), names.imageFormat, c.imageFormat);
  rule(listed(kOutputUsage, c.flowVectorFormat), names.flowVectorFormat, c.flowVectorFormat);
  rule(!c.needs(kCost) || listed(kCostUsage, c.costFormat), names.costFormat, c.costFormat);
  rule(std::has_single_bit(c.outputGridSize) && (c.outputGridSize & limits.supportedOutputGridSizes),
       names.outputGridSize, c.outputGridSize);
  rule(!c.needs(kHint) || limits.hintSupported, names.hints);
  rule(!c.needs(kCost) || limits.costSupported, names.cost);
}

void checkUnusedFields(const FlowConfig& config) {
  check(config.needs(kHint) || !config.hintGridSize, "HAZARD-unused-field", "hintGridSize is set without hints");
  check(config.needs(kCost) || !config.costFormat, "HAZARD-unused-field", "costFormat is set without cost");
}

void checkBinding(const FlowConfig& config, Role role, const Image& image) {
  constexpr VkFlags usages[] = {kInputUsage,  kInputUsage, kHintUsage, kOutputUsage,
                                kOutputUsage, kCostUsage,  kCostUsage, kGlobalUsage};
  const VkFlags usage = usages[role];
  require(image.flowUsage & usage, "RULE-binding-usage", nameOf(role), " needs an image created with flow usage ",
          usage, ", not ", image.flowUsage);
  // Without the role's flag, the create info fixes no size or format for it.
  if (!config.needs(role)) return;
  const VkFormat format = usage == kInputUsage  ? config.imageFormat
                          : usage == kCostUsage ? config.costFormat
                                                : config.flowVectorFormat;
  require(image.format == format, "RULE-binding-format", nameOf(role), " needs format ", format, ", not ",
          image.format);
  const uint32_t grid = usage == kInputUsage ? 1 : role == kHint ? hintGridOf(config) : config.outputGridSize;
  const uint32_t width = role == kGlobal ? 1 : cellsFor(config.width, grid);
  const uint32_t height = role == kGlobal ? 1 : cellsFor(config.height, grid);
  const Plane& plane = image.planes[0];
  require(plane.width == width && plane.height == height, "RULE-binding-size", nameOf(role), " needs ", width, 'x',
          height, ", not ", plane.width, 'x', plane.height);
}

void Engine::checkReusePromises(const Bindings& bindings, VkFlags flags) {
  const auto hashOf = [&](Role role) {
    const Image& image = *bindings[role].view->image;
    return std::hash<std::string_view>()({reinterpret_cast<const char*>(image.data()), image.size});
  };
  const auto before = std::exchange(frameHashes_, {hashOf(kInput), hashOf(kReference)});
  const auto promise = [&](VkFlags flag, Role current, Role previous) {
    check(!(flags & flag) || frameHashes_[current] == before[previous], "RULE-false-reuse-promise", nameOf(current),
          " differs from the last dispatch's ", nameOf(previous));
  };
  promise(arm::kInputUnchanged, kInput, kInput);
  promise(arm::kReferenceUnchanged, kReference, kReference);
  promise(arm::kInputIsPreviousReference, kInput, kReference);
  promise(arm::kReferenceIsPreviousInput, kReference, kInput);
}

void Engine::estimate(const Bindings& bindings, const ExecuteFacts& facts, Distortion distortion) {
  const auto image = [&](Role role) -> const Image& { return *bindings[role].view->image; };
  const uint32_t grid = config.outputGridSize;
  if (!estimator_) {
    constexpr cpu::Level levels[] = {cpu::Level::medium, cpu::Level::slow, cpu::Level::medium, cpu::Level::fast};
    estimator_ =
        std::make_unique<cpu::Estimator>(cpu::Settings{static_cast<int>(config.width), static_cast<int>(config.height),
                                                       static_cast<int>(grid), levels[config.performanceLevel], 1});
    pyramids_ = {estimator_->makePyramid(), estimator_->makePyramid()};
  }
  for (const Role role : {kInput, kReference}) estimator_->load(frameOf(image(role)), *pyramids_[role]);

  const size_t cells = size_t{cellsFor(config.width, grid)} * cellsFor(config.height, grid);
  const auto sizeFor = [&](Role role, size_t perCell) { return config.needs(role) ? cells * perCell : 0; };
  const auto orNull = [](auto& values) { return values.empty() ? nullptr : values.data(); };
  std::vector<float> hint = config.needs(kHint) ? readHint(image(kHint)) : std::vector<float>();
  std::vector<float> forward(cells * 2), backward(sizeFor(kBackward, 2));
  std::vector<uint8_t> cost(sizeFor(kCost, 1)), backwardCost(sizeFor(kBackwardCost, 1));
  cpu::Request request;
  request.hint = orNull(hint);
  request.hintGrid = request.hint ? static_cast<int>(hintGridOf(config)) : 0;
  request.temporalHints = !(facts.flags & kDisableTemporalHints);
  request.forward = forward.data();
  request.backward = orNull(backward);
  request.forwardCost = orNull(cost);
  request.backwardCost = orNull(backwardCost);
  estimator_->estimate(*pyramids_[kInput], *pyramids_[kReference], request);

  const float scale = distortion.scale;
  if (distortion.echoHints && hint.size() == forward.size()) forward = hint;
  writeVectors(image(kForward), forward, scale);
  if (config.needs(kBackward)) writeVectors(image(kBackward), backward, scale);
  if (config.needs(kCost)) writeCost(image(kCost), cost);
  if (config.needs(kBackwardCost)) writeCost(image(kBackwardCost), backwardCost);
  if (config.needs(kGlobal)) writeVectors(image(kGlobal), cpu::dominantMotion(forward.data(), cells), scale);
  for (const Role role : {kForward, kBackward, kCost, kBackwardCost}) {
    if (config.needs(role) && !facts.regions.empty()) poisonOutside(image(role), facts.regions, grid);
  }
}

void Engine::run(const Bindings& bindings, const ExecuteFacts& facts, Distortion distortion) {
  const std::lock_guard lock(mutex_);
  checkReusePromises(bindings, facts.flags);
  try {
    estimate(bindings, facts, distortion);
  } catch (const std::exception& error) {
    report("DRIVER-estimator-failed", error.what());
  }
}

void recordFlow(CommandBuffer& commands, const std::shared_ptr<Engine>& engine, const Bindings& bindings,
                const ExecuteFacts& facts, const char* layoutRule) {
  std::vector<Role> roles;
  for (uint8_t i = 0; i < kRoleCount; ++i) {
    const auto role = static_cast<Role>(i);
    if (!engine->config.needs(role)) continue;
    const auto& view = bindings[role].view;
    require(view && !view->destroyed, "RULE-binding-missing", nameOf(role));
    for (const Role earlier : roles) {
      require(!isOutput(role) || bindings[earlier].view->image != view->image, "RULE-binding-aliased", nameOf(role),
              " is the same image as ", nameOf(earlier));
    }
    commands.use(view->image);
    commands.recording->uses.insert(view);
    roles.push_back(role);
  }
  const auto track = [=](Queue& queue) {
    for (const Role role : roles) trackImage(queue, role, bindings[role], layoutRule);
    check(engine->executes++ > 0 || (facts.flags & kDisableTemporalHints), "HAZARD-temporal-hints-on-first-pair");
    ++world().stats.executes;
    ExecuteFacts& last = world().stats.lastExecute.emplace(facts);
    last.performanceLevel = engine->config.performanceLevel;
    last.hinted = engine->config.needs(kHint);
  };
  const auto compute = [=] {
    std::unique_lock lock(world().mutex);
    const Distortion distortion{world().settings.scale, world().settings.echoHints};
    lock.unlock();
    engine->run(bindings, facts, distortion);
  };
  commands.recording->commands.push_back({track, compute});
  ++commands.recording->executes;
}

}  // namespace testdriver
