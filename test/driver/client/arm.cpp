#include <algorithm>
#include <array>

#include "../arm_types.h"
#include "../half.h"
#include "client.h"

namespace client {
namespace {

namespace arm = testdriver::arm;

// Calls a command that the installed headers do not declare.
template <class... Arguments>
VkResult call(const Context& context, const char* name, Arguments... arguments) {
  return context.function<VkResult (*)(Arguments...)>(name)(arguments...);
}

// Returns the family that offers optical flow.
uint32_t query(const Context& context) {
  const auto families = context.families();
  for (uint32_t family = 0; family < families.size(); ++family) {
    std::array<arm::QueueFamilyProperties, 4> operations{};
    uint32_t count = operations.size();
    must(call(context, "vkGetPhysicalDeviceQueueFamilyDataGraphPropertiesARM", context.physical, family, &count,
              operations.data()));
    auto* flow = std::find_if(operations.begin(), operations.end(),
                              [](const auto& offered) { return offered.operationType == arm::kFlowOperation; });
    if (flow == operations.end()) continue;
    spoil("operation.version", flow->version);
    arm::FlowProperties limits{};
    spoil("limits.sType", limits.sType);
    if (mistake("limits.pNext")) limits.pNext = flow;
    must(call(context, "vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM", context.physical, family,
              flow, &limits));
    arm::ImageFormatInfo info{{}, 1};
    arm::ImageFormatProperties first{};
    spoil("query.sType", info.sType);
    spoil("query.usage", info.usage);
    spoil("answer.sType", first.sType);
    if (mistake("answer.pNext")) first.pNext = flow;
    count = 1;
    must(call(context, "vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM", context.physical, family,
              unless("query-other-operation", flow, operations.data()), &info, &count, &first));
    return unless("first-graph-family", family, 1);
  }
  return 0;
}

void createGraphDevice(Context& context) {
  const uint32_t family = query(context);
  std::vector<const char*> extensions = {arm::kGraphExtension, arm::kFlowExtension};
  for (const char* needed : {arm::kMaintenance5Extension, VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME}) {
    if (context.offers(needed) != mistake("misjudge-dependencies")) extensions.push_back(needed);
  }
  arm::FlowFeatures flow{{}, !mistake("feature-off")};
  arm::GraphFeatures graph{{}, VK_TRUE};
  graph.pNext = &flow;
  context.createDevice(family, extensions, &graph);
}

struct Descriptors {
  VkPipelineLayout layout;
  VkDescriptorSet set;
};

constexpr uint32_t kOutputBinding = 2;

VkDescriptorType typeOf(uint32_t binding) {
  return binding == kOutputBinding ? VK_DESCRIPTOR_TYPE_STORAGE_IMAGE : VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
}

Descriptors makeDescriptors(Context& context) {
  std::array<VkDescriptorSetLayoutBinding, 3> bindings{};
  for (uint32_t i = 0; i < bindings.size(); ++i) bindings[i] = {i, typeOf(i), 1, VK_SHADER_STAGE_ALL};
  const VkDescriptorSetLayoutCreateInfo setInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, nullptr, 0, 3,
                                                bindings.data()};
  VkDescriptorSetLayout setLayout = nullptr;
  must(vkCreateDescriptorSetLayout(context.device, &setInfo, nullptr, &setLayout));
  context.own(setLayout, vkDestroyDescriptorSetLayout);
  Descriptors made{};
  const VkPushConstantRange range{VK_SHADER_STAGE_ALL, 0, 4};
  const VkPipelineLayoutCreateInfo layoutInfo{
      VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, nullptr, 0, 1, &setLayout, mistake("push-constants"), &range};
  must(vkCreatePipelineLayout(context.device, &layoutInfo, nullptr, &made.layout));
  context.own(made.layout, vkDestroyPipelineLayout);
  const VkDescriptorPoolSize sizes[] = {{typeOf(0), 2}, {typeOf(kOutputBinding), 1}};
  const VkDescriptorPoolCreateInfo poolInfo{VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, nullptr, 0, 1, 2, sizes};
  VkDescriptorSetAllocateInfo request{VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, nullptr, nullptr, 1, &setLayout};
  must(vkCreateDescriptorPool(context.device, &poolInfo, nullptr, &request.descriptorPool));
  context.own(request.descriptorPool, vkDestroyDescriptorPool);
  must(vkAllocateDescriptorSets(context.device, &request, &made.set));
  return made;
}

void writeDescriptor(const Context& context, VkDescriptorSet set, uint32_t binding, const Image& image) {
  const VkDescriptorImageInfo info{nullptr, image.view, VK_IMAGE_LAYOUT_GENERAL};
  const VkWriteDescriptorSet write{
      VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, nullptr, set, binding, 0, 1, typeOf(binding), &info};
  vkUpdateDescriptorSets(context.device, 1, &write, 0, nullptr);
}

VkPipeline createPipeline(Context& context, VkPipelineLayout layout) {
  arm::FlowCreateInfo flow{{}, kSide, kSide, VK_FORMAT_R8_UNORM, VK_FORMAT_R16G16_SFLOAT, VK_FORMAT_UNDEFINED, kGrid};
  spoilCreateInfo(flow);
  arm::NodeConnection connections[] = {
      {{}, 0, 0, arm::kInput}, {{}, 0, 1, arm::kReference}, {{}, 0, 2, arm::kFlowVector}};
  spoil("connection", connections[0].connection);
  spoil("connection.sType", connections[0].sType);
  spoil("connection.binding", connections[0].binding);
  if (mistake("connection.pNext")) connections[0].pNext = &flow;
  arm::SingleNodeCreateInfo node{{}, arm::kFlowNode, 3, unless("connections.null", +connections, nullptr)};
  spoil("nodeType", node.nodeType);
  spoil("connectionCount", node.connectionCount);
  arm::ResourceLayout declared{{}, VK_IMAGE_LAYOUT_GENERAL};
  spoil("declared.layout", declared.layout);
  std::array<arm::ResourceInfo, 3> resources{};
  for (uint32_t i = 0; i < resources.size(); ++i) {
    resources[i].binding = i;
    resources[i].pNext = unless("no-declared-layout", &declared, nullptr);
  }
  arm::PipelineCreateInfo info{{}, 0, layout, unless("resource-left-out", 3U, 2), resources.data()};
  info.pNext = &node;
  node.pNext = &flow;
  if (mistake("flow-before-node")) info.pNext = &flow, flow.pNext = &node, node.pNext = nullptr;
  if (mistake("no-node")) info.pNext = &flow;
  if (mistake("pNext")) flow.pNext = &declared;
  VkPipeline pipeline = nullptr;
  must(call(context, "vkCreateDataGraphPipelinesARM", context.device, nullptr, nullptr, 1U, &info, nullptr, &pipeline));
  context.own(pipeline, vkDestroyPipeline);
  return pipeline;
}

arm::Session createSession(Context& context, VkPipeline pipeline) {
  const arm::SessionCreateInfo info{{}, unless("no-cache", arm::kSessionCacheFlag, 0), pipeline};
  arm::Session session = nullptr;
  must(call(context, "vkCreateDataGraphPipelineSessionARM", context.device, &info, nullptr, &session));
  const arm::BindPointRequirementsInfo question{{}, session};
  std::vector<arm::BindPointRequirement> points(4);
  uint32_t count = points.size();
  must(call(context, "vkGetDataGraphPipelineSessionBindPointRequirementsARM", context.device, &question, &count,
            points.data()));
  points.resize(count);
  for (const auto& point : points) {
    for (uint32_t i = 0; i < unless("one-object-each", point.numObjects, 1); ++i) {
      const arm::MemoryRequirementsInfo which{{}, session, point.bindPoint, i};
      VkMemoryRequirements2 needed{VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
      call(context, "vkGetDataGraphPipelineSessionMemoryRequirementsARM", context.device, &which, &needed);
      const arm::BindMemoryInfo bind{{}, session, point.bindPoint, i, context.allocate(needed.memoryRequirements, 0)};
      must(call(context, "vkBindDataGraphPipelineSessionMemoryARM", context.device, 1U, &bind));
      if (mistake("bind-twice")) call(context, "vkBindDataGraphPipelineSessionMemoryARM", context.device, 1U, &bind);
    }
  }
  context.own(session, context.function<void (*)(VkDevice, arm::Session, const VkAllocationCallbacks*)>(
                           "vkDestroyDataGraphPipelineSessionARM"));
  return session;
}

Image makeImage(Context& context, VkFormat format, uint32_t side, VkImageUsageFlags usage, VkFlags flowUsage) {
  const arm::ImageFormatInfo info{{}, flowUsage};
  return context.makeImage(format, side, usage, unless("flow-info-not-chained", &info, nullptr));
}

}  // namespace

Flow setUpArm(Context& context) {
  createGraphDevice(context);
  Flow flow{makeImage(context, unless("24-bit-input", VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8_UNORM), kSide,
                      VK_IMAGE_USAGE_SAMPLED_BIT, 1),
            makeImage(context, VK_FORMAT_R8_UNORM, kSide, VK_IMAGE_USAGE_SAMPLED_BIT, 1),
            makeImage(context, VK_FORMAT_R16G16_SFLOAT, kCells,
                      unless("output-not-storage", VK_IMAGE_USAGE_STORAGE_BIT, VK_IMAGE_USAGE_SAMPLED_BIT), 2),
            arm::kStage,
            arm::kRead,
            arm::kWrite};
  const Descriptors descriptors = makeDescriptors(context);
  writeDescriptor(context, descriptors.set, 0, flow.input);
  if (!mistake("unbind-reference")) writeDescriptor(context, descriptors.set, 1, flow.reference);
  writeDescriptor(context, descriptors.set, kOutputBinding, flow.output);
  VkPipeline pipeline = createPipeline(context, descriptors.layout);
  arm::Session session = createSession(context, pipeline);
  if (mistake("second-session")) createSession(context, pipeline);
  flow.record = [&context, descriptors, pipeline, session](VkCommandBuffer commands) {
    if (!mistake("pipeline-not-bound")) vkCmdBindPipeline(commands, arm::kBindPoint, pipeline);
    vkCmdBindDescriptorSets(commands, arm::kBindPoint, descriptors.layout, 0, 1, &descriptors.set, 0, nullptr);
    arm::FlowDispatchInfo options{{}, arm::kDisableTemporalHints, 0};
    spoil("execute.flags", options.flags);
    spoil("execute.sType", options.sType);
    spoil("meanFlowL1NormHint", options.meanFlowL1NormHint);
    arm::DispatchInfo info{};
    info.pNext = &options;
    call(context, "vkCmdDispatchDataGraphARM", commands, session, &info);
  };
  const auto interfere = [&context, descriptors, flow](const std::string& when) {
    if (mistake("rebind-" + when)) writeDescriptor(context, descriptors.set, 0, flow.reference);
    if (mistake("record-" + when)) flow.record(context.begin(context.flowFamily));
  };
  flow.afterRecording = [interfere] { interfere("after-recording"); };
  flow.inFlight = [interfere] { interfere("in-flight"); };
  flow.decode = testdriver::fromHalf;
  return flow;
}

}  // namespace client
