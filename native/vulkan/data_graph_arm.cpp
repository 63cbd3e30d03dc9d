#include "vulkan/data_graph_arm.h"

namespace vkof::vulkan {

namespace {

VkPipeline createPipeline(const DataGraphPipelineConfig& config) {
  std::vector<VkDataGraphPipelineResourceInfoImageLayoutARM> layouts;
  std::vector<VkDataGraphPipelineResourceInfoARM> resources;
  // Each resource points at its layout, so that vector must not move.
  layouts.reserve(config.resources.size());
  resources.reserve(config.resources.size());
  for (const auto& [set, binding, layout] : config.resources) {
    layouts.push_back({VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_RESOURCE_INFO_IMAGE_LAYOUT_ARM, nullptr, layout});
    resources.push_back({VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_RESOURCE_INFO_ARM, &layouts.back(), set, binding, 0});
  }
  VkDataGraphPipelineOpticalFlowCreateInfoARM opticalFlow = config.opticalFlow;
  const VkDataGraphPipelineSingleNodeCreateInfoARM node{
      .sType = VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_SINGLE_NODE_CREATE_INFO_ARM,
      .pNext = &opticalFlow,
      .nodeType = config.nodeType,
      .connectionCount = countOf(config.connections),
      .pConnections = config.connections.data()};
  const VkDataGraphPipelineCreateInfoARM info{.sType = VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_CREATE_INFO_ARM,
                                              .pNext = &node,
                                              .layout = config.layout->handle(),
                                              .resourceInfoCount = countOf(resources),
                                              .pResourceInfos = resources.data()};
  const Device& device = *config.layout->device();
  VkPipeline pipeline{};
  device.table().vkCreateDataGraphPipelinesARM(device.handle(), {}, {}, 1, &info, nullptr, &pipeline);
  return pipeline;
}

}  // namespace

std::vector<VkQueueFamilyDataGraphPropertiesARM> dataGraphOperations(const PhysicalDevice& physical, uint32_t family) {
  const VkQueueFamilyDataGraphPropertiesARM blank{VK_STRUCTURE_TYPE_QUEUE_FAMILY_DATA_GRAPH_PROPERTIES_ARM};
  return enumerate(physical.table().vkGetPhysicalDeviceQueueFamilyDataGraphPropertiesARM, blank, physical.handle,
                   family);
}

VkQueueFamilyDataGraphOpticalFlowPropertiesARM dataGraphFlowLimits(
    const PhysicalDevice& physical, uint32_t family, const VkQueueFamilyDataGraphPropertiesARM& operation) {
  VkQueueFamilyDataGraphOpticalFlowPropertiesARM limits{
      VK_STRUCTURE_TYPE_QUEUE_FAMILY_DATA_GRAPH_OPTICAL_FLOW_PROPERTIES_ARM};
  physical.table().vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM(
      physical.handle, family, &operation, reinterpret_cast<VkBaseOutStructure*>(&limits));
  return limits;
}

std::vector<VkDataGraphOpticalFlowImageFormatPropertiesARM> dataGraphFlowFormats(
    const PhysicalDevice& physical, uint32_t family, const VkQueueFamilyDataGraphPropertiesARM& operation,
    VkDataGraphOpticalFlowImageUsageFlagsARM usage) {
  const VkDataGraphOpticalFlowImageFormatInfoARM info{VK_STRUCTURE_TYPE_DATA_GRAPH_OPTICAL_FLOW_IMAGE_FORMAT_INFO_ARM,
                                                      nullptr, usage};
  const VkDataGraphOpticalFlowImageFormatPropertiesARM blank{
      VK_STRUCTURE_TYPE_DATA_GRAPH_OPTICAL_FLOW_IMAGE_FORMAT_PROPERTIES_ARM};
  return enumerate(physical.table().vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM, blank,
                   physical.handle, family, &operation, &info);
}

DataGraphPipeline::DataGraphPipeline(const DataGraphPipelineConfig& config)
    : Owned(config.layout->device(), createPipeline(config), config.layout->vk().vkDestroyPipeline) {
  keep(config.layout);
}

DataGraphSession::DataGraphSession(const std::shared_ptr<DataGraphPipeline>& pipeline,
                                   VkDataGraphPipelineSessionCreateFlagsARM flags)
    : Owned(pipeline->device(), pipeline->vk().vkCreateDataGraphPipelineSessionARM,
            VkDataGraphPipelineSessionCreateInfoARM{VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_SESSION_CREATE_INFO_ARM,
                                                    nullptr, flags, pipeline->handle()},
            pipeline->vk().vkDestroyDataGraphPipelineSessionARM) {
  keep(pipeline);
}

std::vector<VkDataGraphPipelineSessionBindPointRequirementARM> DataGraphSession::bindPoints() const {
  const VkDataGraphPipelineSessionBindPointRequirementsInfoARM info{
      VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_SESSION_BIND_POINT_REQUIREMENTS_INFO_ARM, nullptr, handle()};
  const VkDataGraphPipelineSessionBindPointRequirementARM blank{
      VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_SESSION_BIND_POINT_REQUIREMENT_ARM};
  return enumerate(vk().vkGetDataGraphPipelineSessionBindPointRequirementsARM, blank, device()->handle(), &info);
}

VkMemoryRequirements DataGraphSession::requirements(VkDataGraphPipelineSessionBindPointARM point,
                                                    uint32_t object) const {
  const VkDataGraphPipelineSessionMemoryRequirementsInfoARM info{
      VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_SESSION_MEMORY_REQUIREMENTS_INFO_ARM, nullptr, handle(), point, object};
  VkMemoryRequirements2 requirements{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
  vk().vkGetDataGraphPipelineSessionMemoryRequirementsARM(device()->handle(), &info, &requirements);
  return requirements.memoryRequirements;
}

void DataGraphSession::bind(VkDataGraphPipelineSessionBindPointARM point, uint32_t object,
                            const std::shared_ptr<Memory>& memory) {
  const VkBindDataGraphPipelineSessionMemoryInfoARM info{
      .sType = VK_STRUCTURE_TYPE_BIND_DATA_GRAPH_PIPELINE_SESSION_MEMORY_INFO_ARM,
      .session = handle(),
      .bindPoint = point,
      .objectIndex = object,
      .memory = memory->handle()};
  keep(memory);
  vk().vkBindDataGraphPipelineSessionMemoryARM(device()->handle(), 1, &info);
}

void recordBindPipeline(CommandBuffer& commands, const std::shared_ptr<DataGraphPipeline>& pipeline) {
  commands.keep(pipeline);
  commands.vk().vkCmdBindPipeline(commands.handle(), VK_PIPELINE_BIND_POINT_DATA_GRAPH_ARM, pipeline->handle());
}

void recordBindDescriptorSets(CommandBuffer& commands, const std::shared_ptr<PipelineLayout>& layout, uint32_t firstSet,
                              const std::vector<std::shared_ptr<DescriptorSet>>& sets) {
  commands.keep(layout);
  std::vector<VkDescriptorSet> handles;
  handles.reserve(sets.size());
  for (const auto& set : sets) {
    commands.keep(set);
    handles.push_back(set->handle());
  }
  commands.vk().vkCmdBindDescriptorSets(commands.handle(), VK_PIPELINE_BIND_POINT_DATA_GRAPH_ARM, layout->handle(),
                                        firstSet, countOf(handles), handles.data(), 0, nullptr);
}

void recordDispatch(CommandBuffer& commands, const std::shared_ptr<DataGraphSession>& session,
                    std::optional<VkDataGraphPipelineOpticalFlowDispatchInfoARM> opticalFlow) {
  VkDataGraphPipelineDispatchInfoARM info{VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_DISPATCH_INFO_ARM};
  if (opticalFlow) chain(info, *opticalFlow);
  commands.keep(session);
  commands.vk().vkCmdDispatchDataGraphARM(commands.handle(), session->handle(), opticalFlow ? &info : nullptr);
}

}  // namespace vkof::vulkan
