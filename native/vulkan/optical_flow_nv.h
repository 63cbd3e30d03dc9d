#pragma once

#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "vulkan/commands.h"

namespace vkof::vulkan {

std::vector<VkOpticalFlowImageFormatPropertiesNV> opticalFlowFormats(const PhysicalDevice& physical,
                                                                     VkOpticalFlowUsageFlagsNV usage);

struct PrivateData {
  uint32_t id = 0;
  std::vector<uint8_t> bytes;
};

struct OpticalFlowBindings {
  std::map<VkOpticalFlowSessionBindingPointNV, std::shared_ptr<ImageView>> views;
};

class OpticalFlowSession : private OpticalFlowBindings, public Owned<VkOpticalFlowSessionNV> {
 public:
  OpticalFlowSession(const std::shared_ptr<Device>& device, const VkOpticalFlowSessionCreateInfoNV& info,
                     const std::optional<PrivateData>& privateData);

  // A null view empties the binding point.
  void bind(VkOpticalFlowSessionBindingPointNV point, const std::shared_ptr<ImageView>& view, VkImageLayout layout);
};

void recordExecute(CommandBuffer& commands, const std::shared_ptr<OpticalFlowSession>& session,
                   VkOpticalFlowExecuteFlagsNV flags, const std::vector<VkRect2D>& regions);

}  // namespace vkof::vulkan
