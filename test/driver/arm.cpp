// VK_ARM_data_graph_optical_flow: pipelines, sessions and dispatches.
#include "arm_types.h"
#include "descriptors.h"
#include "entry.h"

namespace testdriver {
namespace {

constexpr VkFlags kReuseFlags =
    arm::kInputUnchanged | arm::kReferenceUnchanged | arm::kInputIsPreviousReference | arm::kReferenceIsPreviousInput;

struct Port {
  uint32_t set, binding;
  VkImageLayout layout;
};

struct Pipeline : Object {
  static constexpr const char* kKind = "VkPipeline";
  FlowConfig config{};
  std::vector<DescriptorTypes> sets;
  std::map<Role, Port> ports;
  Bindings lastRecorded;
};

struct GraphSession : Object {
  static constexpr const char* kKind = "VkDataGraphPipelineSessionARM";
  using Slot = std::pair<uint32_t, uint32_t>;  // A bind point and an object index.
  std::shared_ptr<Pipeline> pipeline;
  std::shared_ptr<Engine> engine;
  std::map<uint32_t, uint32_t> objectCounts;  // By bind point.
  std::map<Slot, std::shared_ptr<Memory>> memory;
  History history;
};

Role roleOf(uint32_t connection) {
  constexpr Role roles[] = {kInput, kReference, kHint, kForward, kCost};
  require(connection - arm::kInput < std::size(roles),
          "VUID-VkDataGraphPipelineSingleNodeConnectionARM-connection-parameter", connection);
  return roles[connection - arm::kInput];
}

FlowConfig readFlowInfo(const Profile& profile, const arm::FlowCreateInfo& info) {
  FlowConfig config = FlowConfig::from(info);
  config.flags &= arm::kEnableHint | arm::kEnableCost;
  const VkFlags hintGrid = info.hintGridSize;
  Rules rule("VkDataGraphPipelineOpticalFlowCreateInfoARM");
  rule(!(info.flags & ~(config.flags | arm::kReserved30)), "flags-parameter", info.flags);
  checkConfig(rule,
              {"width-09966", "height-09967", "imageFormat-09968", "flowVectorFormat-09969", "costFormat-09970",
               "outputGridSize-09971", "flags-09974", "flags-09975"},
              profile, config);
  rule(!config.needs(kHint) || !hintGrid ||
           (std::has_single_bit(hintGrid) && (hintGrid & profile.flow.supportedHintGridSizes)),
       "hintGridSize-09972", hintGrid);
  rule(!hintGrid || hintGrid == info.outputGridSize, "hintGridSize-09973", hintGrid);
  rule.refuseIfBroken();
  return config;
}

VkImageLayout declaredLayout(const arm::PipelineCreateInfo& info, const arm::NodeConnection& connection) {
  for (const auto& resource : items(info.pResourceInfos, info.resourceInfoCount)) {
    require(resource.sType == resource.kType, "VUID-VkDataGraphPipelineResourceInfoARM-sType-sType");
    if (resource.descriptorSet != connection.set || resource.binding != connection.binding) continue;
    require(chainsOnly(resource.pNext, {arm::ResourceLayout::kType}),
            "VUID-VkDataGraphPipelineResourceInfoARM-pNext-pNext");
    require(resource.arrayElement == 0, "RULE-resource-array-element");
    const auto* declared = findChained<arm::ResourceLayout>(resource.pNext);
    require(declared != nullptr, "VUID-VkDataGraphPipelineResourceInfoARM-descriptorSet-09962");
    require(isLayout(declared->layout), "VUID-VkDataGraphPipelineResourceInfoImageLayoutARM-layout-parameter");
    return declared->layout;
  }
  report("RULE-resource-not-declared", text("set ", connection.set, ", binding ", connection.binding));
  throw Refused();
}

void connect(Pipeline& pipeline, const arm::PipelineCreateInfo& info, const arm::SingleNodeCreateInfo& node) {
  const auto connections = items(node.pConnections, node.connectionCount);
  std::array<int, kRoleCount> counts{};
  for (const auto& connection : connections) {
    require(connection.sType == connection.kType, "VUID-VkDataGraphPipelineSingleNodeConnectionARM-sType-sType");
    require(!connection.pNext, "VUID-VkDataGraphPipelineSingleNodeConnectionARM-pNext-pNext");
    ++counts[roleOf(connection.connection)];
  }
  Rules rule("VkDataGraphPipelineSingleNodeCreateInfoARM");
  rule(counts[kInput] == 1 && counts[kReference] == 1 && counts[kForward] == 1, "nodeType-09978");
  rule(!pipeline.config.hintGridSize || counts[kHint] == 1, "nodeType-09979");
  rule.refuseIfBroken();
  for (const Role role : {kHint, kCost}) {
    require(!pipeline.config.needs(role) || counts[role] == 1, "RULE-connection-missing", nameOf(role));
  }
  for (const auto& connection : connections) {
    require(connection.set < pipeline.sets.size() && pipeline.sets[connection.set].contains(connection.binding),
            "RULE-connection-not-in-layout", "set ", connection.set, ", binding ", connection.binding);
    pipeline.ports[roleOf(connection.connection)] = {connection.set, connection.binding,
                                                     declaredLayout(info, connection)};
  }
}

const arm::SingleNodeCreateInfo& nodeOf(const arm::PipelineCreateInfo& info) {
  Rules rule("VkDataGraphPipelineCreateInfoARM");
  rule(info.sType == info.kType, "sType-sType");
  rule(chainsOnly(info.pNext,
                  {arm::SingleNodeCreateInfo::kType, arm::FlowCreateInfo::kType, arm::EngineCreateInfo::kType}),
       "pNext-pNext");
  rule(countChained(info.pNext, {arm::SingleNodeCreateInfo::kType}) == 1, "pNext-09977");
  rule.refuseIfBroken();
  const auto& node = *findChained<arm::SingleNodeCreateInfo>(info.pNext);
  Rules nodeRule("VkDataGraphPipelineSingleNodeCreateInfoARM");
  nodeRule(node.nodeType == arm::kFlowNode, "nodeType-parameter", node.nodeType);
  nodeRule(node.connectionCount > 0, "connectionCount-arraylength");
  nodeRule(!node.connectionCount || node.pConnections, "pConnections-parameter");
  nodeRule(findChained<arm::FlowCreateInfo>(node.pNext) != nullptr, "nodeType-09963");
  nodeRule.refuseIfBroken();
  return node;
}

VkResult vkCreateDataGraphPipelinesARM(VkDevice handle, VkDeferredOperationKHR deferred, VkPipelineCache,
                                       uint32_t count, const arm::PipelineCreateInfo* infos,
                                       const VkAllocationCallbacks*, VkPipeline* out) {
  const auto device = get<Device>(handle, "device");
  require(device->flowEnabled, "RULE-feature-not-enabled", "dataGraph and dataGraphOpticalFlow");
  require(count == 1 && !deferred, "DRIVER-unsupported", "anything but one pipeline, created at once");
  const auto& info = deref(infos, "pCreateInfos");
  auto& result = deref(out, "pPipelines");
  const auto& node = nodeOf(info);
  const auto layout = find<PipelineLayout>(info.layout);
  require(layout && layout->device == device, "VUID-VkDataGraphPipelineCreateInfoARM-layout-parameter");
  require(!layout->hasPushConstants, "RULE-graph-push-constants");
  const auto pipeline = std::make_shared<Pipeline>();
  pipeline->config = readFlowInfo(device->profile(), *findChained<arm::FlowCreateInfo>(node.pNext));
  pipeline->sets = layout->sets;
  connect(*pipeline, info, node);
  checkUnusedFields(pipeline->config);
  result = publish<VkPipeline>(pipeline, device);
  return VK_SUCCESS;
}

void vkDestroyPipeline(VkDevice device, VkPipeline pipeline, const VkAllocationCallbacks*) {
  destroy<Pipeline>(device, pipeline, "pipeline");
}

VkResult vkCreateDataGraphPipelineSessionARM(VkDevice handle, const arm::SessionCreateInfo* pInfo,
                                             const VkAllocationCallbacks*, arm::Session* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  const auto pipeline = find<Pipeline>(info.dataGraphPipeline);
  Rules rule("VkDataGraphPipelineSessionCreateInfoARM");
  rule(info.sType == info.kType, "sType-sType");
  rule(info.flags <= 0x3, "flags-parameter", info.flags);
  rule(pipeline && pipeline->device == device, "dataGraphPipeline-parameter");
  rule.refuseIfBroken();
  const bool quirks = device->profile().emulationQuirks;
  const bool cached = info.flags & arm::kSessionCacheFlag;
  if (quirks && !cached) return VK_ERROR_UNKNOWN;
  check(!quirks || findAll<GraphSession>([&](const GraphSession& s) { return s.pipeline == pipeline; }).empty(),
        "HAZARD-sessions-share-pipeline");
  const auto session = std::make_shared<GraphSession>();
  session->pipeline = pipeline;
  session->engine = std::make_shared<Engine>(pipeline->config);
  session->objectCounts[arm::kTransient] = quirks ? 1 : 2;
  if (cached) session->objectCounts[arm::kCache] = 1;
  deref(out, "pSession") = publish<arm::Session>(session, device);
  return VK_SUCCESS;
}

void vkDestroyDataGraphPipelineSessionARM(VkDevice device, arm::Session session, const VkAllocationCallbacks*) {
  destroy<GraphSession>(device, session, "session");
}

template <class Info>
std::shared_ptr<GraphSession> sessionIn(VkDevice device, const Info* pInfo, const char* parameter) {
  const Info& info = deref(pInfo, parameter);
  require(info.sType == Info::kType, text("VUID-", currentCall(), '-', parameter, "-parameter"), "wrong sType");
  return get<GraphSession>(info.session, parameter, get<Device>(device, "device"));
}

VkResult vkGetDataGraphPipelineSessionBindPointRequirementsARM(VkDevice device,
                                                               const arm::BindPointRequirementsInfo* info,
                                                               uint32_t* count, arm::BindPointRequirement* out) {
  const auto& counts = sessionIn(device, info, "pInfo")->objectCounts;
  for (const auto& entry : items(out, deref(count, "pBindPointRequirementCount"))) {
    require(entry.sType == entry.kType, "VUID-VkDataGraphPipelineSessionBindPointRequirementARM-sType-sType");
  }
  return enumerate(std::vector(counts.begin(), counts.end()), count, out, [](auto& to, const auto& from) {
    to = {{}, from.first, 0, from.second};
  });
}

VkMemoryRequirements requirementsOf(const GraphSession& session, uint32_t bindPoint, uint32_t objectIndex) {
  require(session.objectCounts.contains(bindPoint) && objectIndex < session.objectCounts.at(bindPoint),
          "RULE-session-bind-point", "object ", objectIndex, " of bind point ", bindPoint);
  return {kMemoryAlignment * (4 + objectIndex), kMemoryAlignment, session.device->profile().imageMemoryTypes};
}

void vkGetDataGraphPipelineSessionMemoryRequirementsARM(VkDevice device, const arm::MemoryRequirementsInfo* info,
                                                        VkMemoryRequirements2* out) {
  const auto session = sessionIn(device, info, "pInfo");
  deref(out, "pMemoryRequirements").memoryRequirements = requirementsOf(*session, info->bindPoint, info->objectIndex);
}

VkResult vkBindDataGraphPipelineSessionMemoryARM(VkDevice device, uint32_t count, const arm::BindMemoryInfo* infos) {
  for (const auto& info : items(infos, count)) {
    const auto session = sessionIn(device, &info, "pBindInfos");
    check(info.session == infos->session, "HAZARD-bind-mixes-sessions");
    const auto memory = get<Memory>(info.memory, "pBindInfos", session->device);
    const VkMemoryRequirements needed = requirementsOf(*session, info.bindPoint, info.objectIndex);
    checkMemorySuits(*memory, info.memoryOffset, needed);
    require(session->memory.emplace(GraphSession::Slot(info.bindPoint, info.objectIndex), memory).second,
            "RULE-memory-bound-twice");
  }
  return VK_SUCCESS;
}

void vkCmdBindPipeline(VkCommandBuffer handle, VkPipelineBindPoint point, VkPipeline pipeline) {
  const auto commands = recorder(handle, arm::kQueueBit);
  require(point == arm::kBindPoint, "RULE-graph-bind-point", point);
  require(commands->pool->family == commands->device->profile().graphFlowFamily, "RULE-operation-not-offered",
          "family ", commands->pool->family);
  commands->graphPipeline = get<Pipeline>(pipeline, "pipeline", commands->device);
  commands->recording->uses.insert(commands->graphPipeline);
}

ExecuteFacts readDispatchInfo(const GraphSession& session, const arm::DispatchInfo* info) {
  if (!info) return {};
  Rules rule("VkDataGraphPipelineDispatchInfoARM");
  rule(info->sType == info->kType, "sType-sType");
  rule(chainsOnly(info->pNext, {arm::FlowDispatchInfo::kType}), "pNext-pNext");
  rule(info->flags == 0, "flags-zerobitmask");
  rule.refuseIfBroken();
  const auto* flow = findChained<arm::FlowDispatchInfo>(info->pNext);
  if (!flow) return {};
  const FlowConfig& config = session.engine->config;
  Rules flowRule("VkDataGraphPipelineOpticalFlowDispatchInfoARM");
  flowRule(flow->flags <= 0x1F, "flags-parameter", flow->flags);
  flowRule(flow->meanFlowL1NormHint <= std::max(config.width, config.height), "meanFlowL1NormHint-09976");
  flowRule.refuseIfBroken();
  require(!(flow->flags & kReuseFlags) || session.objectCounts.contains(arm::kCache),
          "VUID-vkCmdDispatchDataGraphARM-pInfo-09964");
  return {flow->flags, {}, flow->meanFlowL1NormHint};
}

Bindings boundImages(const CommandBuffer& commands, const Pipeline& pipeline) {
  Bindings bindings;
  for (const auto& [role, port] : pipeline.ports) {
    const auto bound = commands.graphSets.find(port.set);
    const auto* set = bound == commands.graphSets.end() ? nullptr : static_cast<DescriptorSet*>(bound->second.get());
    require(set && set->types == pipeline.sets[port.set] && set->images.contains(port.binding), "RULE-binding-missing",
            nameOf(role));
    const Binding& binding = bindings[role] = set->images.at(port.binding);
    checkBinding(pipeline.config, role, *binding.view->image);
    require(binding.layout == port.layout, "VUID-vkCmdDispatchDataGraphARM-nodeType-09981", nameOf(role),
            "'s descriptor has another layout than the pipeline declares");
    require(!isOutput(role) || set->types.at(port.binding) == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE,
            "RULE-output-not-storage", nameOf(role));
  }
  return bindings;
}

// The emulation layer keeps the images of a pipeline's latest recording in the pipeline itself.
void checkEmulationRecording(CommandBuffer& commands, const std::shared_ptr<Pipeline>& pipeline,
                             const Bindings& bindings) {
  check(!pipeline->inFlight(), "HAZARD-recording-in-flight");
  pipeline->lastRecorded = bindings;
  commands.recording->submitChecks.emplace_back(
      [pipeline, bindings] { check(pipeline->lastRecorded == bindings, "HAZARD-rebind-after-recording"); });
}

void vkCmdDispatchDataGraphARM(VkCommandBuffer handle, arm::Session sessionHandle, const arm::DispatchInfo* info) {
  const auto commands = recorder(handle, arm::kQueueBit);
  const auto session = get<GraphSession>(sessionHandle, "session");
  require(session->device == commands->device, "VUID-vkCmdDispatchDataGraphARM-commonparent");
  require(commands->graphPipeline == session->pipeline, "RULE-session-pipeline-not-bound");
  for (const auto& [bindPoint, count] : session->objectCounts) {
    for (uint32_t i = 0; i < count; ++i) {
      const auto bound = session->memory.find({bindPoint, i});
      require(bound != session->memory.end() && !bound->second->destroyed, "RULE-session-memory-unbound", "object ", i,
              " of bind point ", bindPoint);
      commands->recording->uses.insert(bound->second);
    }
  }
  const ExecuteFacts facts = readDispatchInfo(*session, info);
  const Bindings bindings = boundImages(*commands, *session->pipeline);
  recordFlow(*commands, session->engine, bindings, facts, "VUID-vkCmdDispatchDataGraphARM-nodeType-09981");
  commands->recording->uses.insert(session);
  commands->recording->commands.push_back(
      {[session](Queue& queue) { queue.order.occupy(session->history, kFlow, "a session's memory"); }, nullptr});
  if (session->device->profile().emulationQuirks) checkEmulationRecording(*commands, session->pipeline, bindings);
}

}  // namespace

Entries armEntries() {
  return {ENTRY(vkCreateDataGraphPipelinesARM),
          ENTRY(vkDestroyPipeline),
          ENTRY(vkCreateDataGraphPipelineSessionARM),
          ENTRY(vkDestroyDataGraphPipelineSessionARM),
          ENTRY(vkGetDataGraphPipelineSessionBindPointRequirementsARM),
          ENTRY(vkGetDataGraphPipelineSessionMemoryRequirementsARM),
          ENTRY(vkBindDataGraphPipelineSessionMemoryARM),
          ENTRY(vkCmdBindPipeline),
          ENTRY(vkCmdDispatchDataGraphARM)};
}

}  // namespace testdriver
