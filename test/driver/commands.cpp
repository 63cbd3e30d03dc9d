// Command pools, command buffers and barriers.
#include <cstring>

#include "arm_types.h"
#include "entry.h"

namespace testdriver {
namespace {

using State = CommandBuffer::State;

VkResult vkCreateCommandPool(VkDevice handle, const VkCommandPoolCreateInfo* pInfo, const VkAllocationCallbacks*,
                             VkCommandPool* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  require(std::any_of(device->queues.begin(), device->queues.end(),
                      [&](const auto& q) { return q->family == info.queueFamilyIndex; }),
          "VUID-vkCreateCommandPool-queueFamilyIndex-01937", info.queueFamilyIndex);
  const auto pool = std::make_shared<CommandPool>();
  pool->family = info.queueFamilyIndex;
  pool->resettable = info.flags & VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT;
  *out = publish<VkCommandPool>(pool, device);
  return VK_SUCCESS;
}

void vkFreeCommandBuffers(VkDevice device, VkCommandPool, uint32_t count, const VkCommandBuffer* handles) {
  for (VkCommandBuffer handle : items(handles, count)) destroy<CommandBuffer>(device, handle, "pCommandBuffers");
}

void vkDestroyCommandPool(VkDevice device, VkCommandPool handle, const VkAllocationCallbacks*) {
  const auto pool = destroy<CommandPool>(device, handle, "commandPool");
  for (const auto& commands : findAll<CommandBuffer>([&](const CommandBuffer& c) { return c.pool == pool; })) {
    destroy<CommandBuffer>(device, commands->handle, "commandPool");
  }
}

VkResult vkAllocateCommandBuffers(VkDevice device, const VkCommandBufferAllocateInfo* pInfo, VkCommandBuffer* out) {
  const auto& info = deref(pInfo, "pAllocateInfo");
  const auto pool = get<CommandPool>(info.commandPool, "pAllocateInfo", get<Device>(device, "device"));
  for (VkCommandBuffer& handle : items(out, info.commandBufferCount)) {
    const auto commands = std::make_shared<CommandBuffer>();
    commands->pool = pool;
    handle = publish<VkCommandBuffer>(commands, pool->device);
  }
  return VK_SUCCESS;
}

void clear(CommandBuffer& commands, State state) {
  commands.state = state;
  commands.recording = std::make_shared<Recording>();
  commands.graphPipeline.reset();
  commands.graphSets.clear();
}

VkResult vkResetCommandBuffer(VkCommandBuffer handle, VkCommandBufferResetFlags) {
  const auto commands = get<CommandBuffer>(handle, "commandBuffer");
  require(!commands->inFlight(), "VUID-vkResetCommandBuffer-commandBuffer-00045");
  require(commands->pool->resettable, "VUID-vkResetCommandBuffer-commandBuffer-00046");
  clear(*commands, State::initial);
  return VK_SUCCESS;
}

VkResult vkBeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo* info) {
  const auto commands = get<CommandBuffer>(handle, "commandBuffer");
  require(commands->state != State::recording && !commands->inFlight(),
          "VUID-vkBeginCommandBuffer-commandBuffer-00049");
  require(commands->state == State::initial || commands->pool->resettable,
          "VUID-vkBeginCommandBuffer-commandBuffer-00050");
  commands->usage = deref(info, "pBeginInfo").flags;
  clear(*commands, State::recording);
  return VK_SUCCESS;
}

VkResult vkEndCommandBuffer(VkCommandBuffer handle) {
  const auto commands = get<CommandBuffer>(handle, "commandBuffer");
  require(commands->state == State::recording, "VUID-vkEndCommandBuffer-commandBuffer-00059");
  commands->state = State::executable;
  return VK_SUCCESS;
}

void checkAccess(Rules& rule, const char* side, VkPipelineStageFlags2 stages, VkAccessFlags2 access) {
  const bool hasFlowStage = stages & VK_PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV;
  if (!hasFlowStage && (access & VK_ACCESS_2_OPTICAL_FLOW_READ_BIT_NV)) rule(false, text(side, "AccessMask-07455"));
  if (!hasFlowStage && (access & VK_ACCESS_2_OPTICAL_FLOW_WRITE_BIT_NV)) rule(false, text(side, "AccessMask-07456"));
  require(!(access & (arm::kRead | arm::kWrite)) || (stages & (arm::kStage | VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT)),
          "RULE-graph-access-stage", side, "AccessMask has a data-graph bit without its stage");
}

template <class T>
Barrier readBarrier(const CommandBuffer& commands, const T& from, std::string_view structure) {
  Rules rule(structure);
  checkAccess(rule, "src", from.srcStageMask, from.srcAccessMask);
  checkAccess(rule, "dst", from.dstStageMask, from.dstAccessMask);
  rule.refuseIfBroken();
  require(familySupportsStages(commands.queueFlags(), from.srcStageMask),
          "VUID-vkCmdPipelineBarrier2-srcStageMask-03849");
  require(familySupportsStages(commands.queueFlags(), from.dstStageMask),
          "VUID-vkCmdPipelineBarrier2-dstStageMask-03850");
  return {from.srcStageMask, from.dstStageMask, from.srcAccessMask, from.dstAccessMask};
}

struct Transition {
  std::shared_ptr<Image> image;
  VkImageLayout from, to;
};

void changeLayout(const Transition& change) {
  Image& image = *change.image;
  if (change.from == VK_IMAGE_LAYOUT_UNDEFINED) {
    for (Plane& plane : image.planes) plane.written = false;
  } else {
    check(image.layout == change.from, "VUID-VkImageMemoryBarrier2-oldLayout-01197", "the layout is ", image.layout,
          ", not ", change.from);
  }
  image.layout = change.to;
}

void vkCmdPipelineBarrier2(VkCommandBuffer handle, const VkDependencyInfo* pInfo) {
  const auto commands = recorder(handle, VK_QUEUE_TRANSFER_BIT | VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT);
  const auto& info = deref(pInfo, "pDependencyInfo");
  std::vector<Barrier> barriers;
  std::vector<Transition> transitions;
  for (const auto& from : items(info.pMemoryBarriers, info.memoryBarrierCount)) {
    barriers.push_back(readBarrier(*commands, from, "VkMemoryBarrier2"));
  }
  for (const auto& from : items(info.pBufferMemoryBarriers, info.bufferMemoryBarrierCount)) {
    const auto buffer = get<Buffer>(from.buffer, "pDependencyInfo", commands->device);
    Barrier& barrier = barriers.emplace_back(readBarrier(*commands, from, "VkBufferMemoryBarrier2"));
    commands->use(buffer);
    barrier.resource = &buffer->history;
    barrier.range = {from.offset, from.size == VK_WHOLE_SIZE ? buffer->size : from.offset + from.size};
  }
  for (const auto& from : items(info.pImageMemoryBarriers, info.imageMemoryBarrierCount)) {
    const auto image = get<Image>(from.image, "pDependencyInfo", commands->device);
    Barrier& barrier = barriers.emplace_back(readBarrier(*commands, from, "VkImageMemoryBarrier2"));
    commands->use(image);
    barrier.resource = &image->history;
    barrier.range = {0, image->size};
    barrier.changesLayout = from.oldLayout != from.newLayout;
    if (!barrier.changesLayout) continue;
    require(from.newLayout != VK_IMAGE_LAYOUT_UNDEFINED && from.newLayout != VK_IMAGE_LAYOUT_PREINITIALIZED,
            "VUID-VkImageMemoryBarrier2-newLayout-01198");
    transitions.push_back({image, from.oldLayout, from.newLayout});
  }
  const auto track = [barriers, transitions](Queue& queue) {
    queue.order.apply(barriers);
    for (const auto& transition : transitions) changeLayout(transition);
  };
  const auto discard = [transitions] {
    for (const auto& [image, from, to] : transitions) {
      if (from == VK_IMAGE_LAYOUT_UNDEFINED) std::memset(image->data(), kPoison, image->size);
    }
  };
  commands->recording->commands.push_back({track, discard});
}

}  // namespace

bool familySupportsStages(VkQueueFlags family, VkPipelineStageFlags2 stages) {
  const std::pair<VkPipelineStageFlags2, VkQueueFlags> needs[] = {
      {VK_PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV, VK_QUEUE_OPTICAL_FLOW_BIT_NV},
      {arm::kStage, arm::kQueueBit},
      {VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_QUEUE_COMPUTE_BIT},
      {VK_PIPELINE_STAGE_2_COPY_BIT | VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT,
       VK_QUEUE_TRANSFER_BIT | VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT},
  };
  return std::all_of(std::begin(needs), std::end(needs),
                     [&](const auto& need) { return !(stages & need.first) || (family & need.second); });
}

std::shared_ptr<CommandBuffer> recorder(VkCommandBuffer handle, VkQueueFlags abilities) {
  auto commands = get<CommandBuffer>(handle, "commandBuffer");
  Rules rule(currentCall());
  rule(commands->state == State::recording, "commandBuffer-recording");
  rule(commands->queueFlags() & abilities, "commandBuffer-cmdpool", "family ", commands->pool->family);
  rule.refuseIfBroken();
  return commands;
}

void CommandBuffer::use(const std::shared_ptr<Resource>& resource) {
  require(!resource->destroyed && resource->memory && !resource->memory->destroyed, "RULE-resource-without-memory",
          resource->kind);
  if (resource->sharedFamilies.empty()) {
    // Ownership transfers are legal, but no open code shows them working with the flow queue.
    check(resource->ownerFamily.value_or(pool->family) == pool->family, "HAZARD-exclusive-sharing", resource->kind,
          " is used by a second family");
    resource->ownerFamily = pool->family;
  } else {
    require(resource->sharedFamilies.contains(pool->family), "RULE-family-not-shared", resource->kind,
            " is not shared with family ", pool->family);
  }
  recording->uses.insert({resource, resource->memory});
}

Entries commandEntries() {
  return {ENTRY(vkCreateCommandPool),  ENTRY(vkDestroyCommandPool), ENTRY(vkAllocateCommandBuffers),
          ENTRY(vkFreeCommandBuffers), ENTRY(vkResetCommandBuffer), ENTRY(vkBeginCommandBuffer),
          ENTRY(vkEndCommandBuffer),   ENTRY(vkCmdPipelineBarrier2)};
}

}  // namespace testdriver
