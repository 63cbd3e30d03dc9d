#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "vulkan/commands.h"
#include "vulkan/descriptors.h"

namespace vkof::vulkan {

std::vector<VkQueueFamilyDataGraphPropertiesARM> dataGraphOperations(const PhysicalDevice& physical, uint32_t family);

VkQueueFamilyDataGraphOpticalFlowPropertiesARM dataGraphFlowLimits(
    const PhysicalDevice& physical, uint32_t family, const VkQueueFamilyDataGraphPropertiesARM& operation);

std::vector<VkDataGraphOpticalFlowImageFormatPropertiesARM> dataGraphFlowFormats(
    const PhysicalDevice& physical, uint32_t family, const VkQueueFamilyDataGraphPropertiesARM& operation,
    VkDataGraphOpticalFlowImageUsageFlagsARM usage);

struct DataGraphResource {
  uint32_t set = 0;
  uint32_t binding = 0;
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
};

struct DataGraphPipelineConfig {
  std::shared_ptr<PipelineLayout> layout;
  std::vector<DataGraphResource> resources;
  VkDataGraphPipelineNodeTypeARM nodeType = VK_DATA_GRAPH_PIPELINE_NODE_TYPE_OPTICAL_FLOW_ARM;
  std::vector<VkDataGraphPipelineSingleNodeConnectionARM> connections;
  VkDataGraphPipelineOpticalFlowCreateInfoARM opticalFlow{};
};

// A pipeline of one optical-flow node, on the default engine.
class DataGraphPipeline : private Dependencies, public Owned<VkPipeline> {
 public:
  explicit DataGraphPipeline(const DataGraphPipelineConfig& config);
};

class DataGraphSession : private Dependencies, public Owned<VkDataGraphPipelineSessionARM> {
 public:
  DataGraphSession(const std::shared_ptr<DataGraphPipeline>& pipeline, VkDataGraphPipelineSessionCreateFlagsARM flags);

  [[nodiscard]] std::vector<VkDataGraphPipelineSessionBindPointRequirementARM> bindPoints() const;
  [[nodiscard]] VkMemoryRequirements requirements(VkDataGraphPipelineSessionBindPointARM point, uint32_t object) const;
  void bind(VkDataGraphPipelineSessionBindPointARM point, uint32_t object, const std::shared_ptr<Memory>& memory);
};

void recordBindPipeline(CommandBuffer& commands, const std::shared_ptr<DataGraphPipeline>& pipeline);

void recordBindDescriptorSets(CommandBuffer& commands, const std::shared_ptr<PipelineLayout>& layout, uint32_t firstSet,
                              const std::vector<std::shared_ptr<DescriptorSet>>& sets);

void recordDispatch(CommandBuffer& commands, const std::shared_ptr<DataGraphSession>& session,
                    std::optional<VkDataGraphPipelineOpticalFlowDispatchInfoARM> opticalFlow);

}  // namespace vkof::vulkan
