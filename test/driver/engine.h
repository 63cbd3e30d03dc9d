// The optical flow engine behind both extensions: what it demands of its images, and the flow itself.
#pragma once

#include "cpu/estimator.h"
#include "objects.h"

namespace testdriver {

// In the order of VkOpticalFlowSessionBindingPointNV, less one.
enum Role : uint8_t { kInput, kReference, kHint, kForward, kBackward, kCost, kBackwardCost, kGlobal, kRoleCount };

const char* nameOf(Role role);
inline bool isOutput(Role role) { return role >= kForward; }

struct Binding {
  std::shared_ptr<ImageView> view;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;

  bool operator==(const Binding&) const = default;
};

using Bindings = std::array<Binding, kRoleCount>;

// The members that the two create infos share. `flags` has NVIDIA's bits, of which ARM has the first two.
struct FlowConfig {
  uint32_t width, height;
  VkFormat imageFormat, flowVectorFormat, costFormat;
  VkFlags outputGridSize, hintGridSize;
  uint32_t performanceLevel;
  VkFlags flags;

  template <class Info>
  static FlowConfig from(const Info& i) {
    return {i.width,        i.height,           i.imageFormat, i.flowVectorFormat, i.costFormat, i.outputGridSize,
            i.hintGridSize, i.performanceLevel, i.flags};
  }

  [[nodiscard]] bool needs(Role role) const;
};

// The ids that each extension gives to the rules that they share.
struct ConfigRuleNames {
  const char *width, *height, *imageFormat, *flowVectorFormat, *costFormat, *outputGridSize, *hints, *cost;
};

void checkConfig(Rules& rule, const ConfigRuleNames& names, const Profile& profile, const FlowConfig& config);
void checkUnusedFields(const FlowConfig& config);

// Refuses an image whose flow usage, size or format does not suit its role.
void checkBinding(const FlowConfig& config, Role role, const Image& image);

// The settings that change results.
struct Distortion {
  float scale;
  bool echoHints;
};

// One session's estimator, with its memory of the last pair.
class Engine {
 public:
  explicit Engine(const FlowConfig& config) : config(config) {}

  void run(const Bindings& bindings, const ExecuteFacts& facts, Distortion distortion);

  const FlowConfig config;
  uint64_t executes = 0;  // Guarded by the driver's lock.

 private:
  void checkReusePromises(const Bindings& bindings, VkFlags flags);
  void estimate(const Bindings& bindings, const ExecuteFacts& facts, Distortion distortion);

  std::mutex mutex_;
  std::unique_ptr<vkof::cpu::Estimator> estimator_;
  std::array<std::shared_ptr<vkof::cpu::Pyramid>, 2> pyramids_;
  std::array<size_t, 2> frameHashes_{};
};

// Adds an execute or dispatch. `layoutRule` is the id for an image that is not in the layout declared for it.
void recordFlow(CommandBuffer& commands, const std::shared_ptr<Engine>& engine, const Bindings& bindings,
                const ExecuteFacts& facts, const char* layoutRule);

}  // namespace testdriver
