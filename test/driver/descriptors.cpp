#include "descriptors.h"

#include "arm_types.h"
#include "entry.h"

namespace testdriver {
namespace {

struct SetLayout : Object {
  static constexpr const char* kKind = "VkDescriptorSetLayout";
  DescriptorTypes types;
};

struct DescriptorPool : Object {
  static constexpr const char* kKind = "VkDescriptorPool";
  int64_t setsLeft = 0;
  std::map<VkDescriptorType, int64_t> descriptorsLeft;
};

VkResult vkCreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo* pInfo,
                                     const VkAllocationCallbacks*, VkDescriptorSetLayout* out) {
  const auto& info = deref(pInfo, "pCreateInfo");
  const auto layout = std::make_shared<SetLayout>();
  for (const auto& binding : items(info.pBindings, info.bindingCount)) {
    require(binding.descriptorCount == 1, "DRIVER-unsupported", "an array of descriptors");
    require(layout->types.emplace(binding.binding, binding.descriptorType).second,
            "VUID-VkDescriptorSetLayoutCreateInfo-binding-00279");
  }
  *out = publish<VkDescriptorSetLayout>(layout, get<Device>(device, "device"));
  return VK_SUCCESS;
}

void vkDestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout layout, const VkAllocationCallbacks*) {
  destroy<SetLayout>(device, layout, "descriptorSetLayout");
}

VkResult vkCreatePipelineLayout(VkDevice handle, const VkPipelineLayoutCreateInfo* pInfo, const VkAllocationCallbacks*,
                                VkPipelineLayout* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  const auto layout = std::make_shared<PipelineLayout>();
  for (VkDescriptorSetLayout set : items(info.pSetLayouts, info.setLayoutCount)) {
    layout->sets.push_back(get<SetLayout>(set, "pCreateInfo", device)->types);
  }
  layout->hasPushConstants = info.pushConstantRangeCount > 0;
  *out = publish<VkPipelineLayout>(layout, device);
  return VK_SUCCESS;
}

void vkDestroyPipelineLayout(VkDevice device, VkPipelineLayout layout, const VkAllocationCallbacks*) {
  destroy<PipelineLayout>(device, layout, "pipelineLayout");
}

VkResult vkCreateDescriptorPool(VkDevice device, const VkDescriptorPoolCreateInfo* pInfo, const VkAllocationCallbacks*,
                                VkDescriptorPool* out) {
  const auto& info = deref(pInfo, "pCreateInfo");
  const auto pool = std::make_shared<DescriptorPool>();
  pool->setsLeft = info.maxSets;
  for (const auto& size : items(info.pPoolSizes, info.poolSizeCount)) {
    require(size.descriptorCount > 0, "VUID-VkDescriptorPoolSize-descriptorCount-00302");
    pool->descriptorsLeft[size.type] += size.descriptorCount;
  }
  *out = publish<VkDescriptorPool>(pool, get<Device>(device, "device"));
  return VK_SUCCESS;
}

void vkDestroyDescriptorPool(VkDevice device, VkDescriptorPool handle, const VkAllocationCallbacks*) {
  const auto pool = destroy<DescriptorPool>(device, handle, "descriptorPool");
  for (const auto& set : findAll<DescriptorSet>([&](const DescriptorSet& s) { return s.pool == pool; })) {
    destroy<DescriptorSet>(device, set->handle, "descriptorPool");
  }
}

VkResult vkAllocateDescriptorSets(VkDevice handle, const VkDescriptorSetAllocateInfo* pInfo, VkDescriptorSet* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pAllocateInfo");
  const auto pool = get<DescriptorPool>(info.descriptorPool, "pAllocateInfo", device);
  std::vector<std::shared_ptr<DescriptorSet>> sets;
  auto left = pool->descriptorsLeft;
  for (VkDescriptorSetLayout layout : items(info.pSetLayouts, info.descriptorSetCount)) {
    const auto& set = sets.emplace_back(std::make_shared<DescriptorSet>());
    set->pool = pool;
    set->types = get<SetLayout>(layout, "pAllocateInfo", device)->types;
    for (const auto& entry : set->types) {
      if (--left[entry.second] < 0) return VK_ERROR_OUT_OF_POOL_MEMORY;
    }
  }
  if (pool->setsLeft < info.descriptorSetCount) return VK_ERROR_OUT_OF_POOL_MEMORY;
  pool->setsLeft -= info.descriptorSetCount;
  pool->descriptorsLeft = left;
  for (const auto& set : sets) *out++ = publish<VkDescriptorSet>(set, device);
  return VK_SUCCESS;
}

void vkUpdateDescriptorSets(VkDevice handle, uint32_t count, const VkWriteDescriptorSet* writes, uint32_t copyCount,
                            const VkCopyDescriptorSet*) {
  const auto device = get<Device>(handle, "device");
  require(copyCount == 0, "DRIVER-unsupported", "copying descriptors");
  for (const auto& write : items(writes, count)) {
    const auto set = get<DescriptorSet>(write.dstSet, "pDescriptorWrites", device);
    require(write.descriptorCount == 1 && write.pImageInfo, "DRIVER-unsupported", "anything but one image a write");
    require(!set->inFlight(), "VUID-vkUpdateDescriptorSets-None-03047");
    const auto view = get<ImageView>(write.pImageInfo->imageView, "pDescriptorWrites", device);
    const VkImageLayout layout = write.pImageInfo->imageLayout;
    const bool storage = write.descriptorType == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE;
    Rules rule("VkWriteDescriptorSet");
    if (rule(set->types.contains(write.dstBinding), "dstBinding-00315", write.dstBinding)) {
      rule(set->types.at(write.dstBinding) == write.descriptorType, "descriptorType-00319");
    }
    rule(storage || (view->image->usage & VK_IMAGE_USAGE_SAMPLED_BIT), "descriptorType-00337");
    rule(!storage || (view->image->usage & VK_IMAGE_USAGE_STORAGE_BIT), "descriptorType-00339");
    rule(!storage || layout == VK_IMAGE_LAYOUT_GENERAL, "descriptorType-04152");
    rule.refuseIfBroken();
    set->images[write.dstBinding] = {view, layout};
    ++set->updates;
  }
}

void vkCmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint point, VkPipelineLayout layoutHandle,
                             uint32_t first, uint32_t count, const VkDescriptorSet* sets, uint32_t, const uint32_t*) {
  const auto commands = recorder(handle, VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT | arm::kQueueBit);
  const auto layout = get<PipelineLayout>(layoutHandle, "layout", commands->device);
  require(point == arm::kBindPoint && (commands->queueFlags() & arm::kQueueBit),
          "VUID-vkCmdBindDescriptorSets-pipelineBindPoint-00361");
  uint32_t index = first;
  for (VkDescriptorSet setHandle : items(sets, count)) {
    const auto set = get<DescriptorSet>(setHandle, "pDescriptorSets", commands->device);
    require(index < layout->sets.size() && layout->sets[index] == set->types,
            "VUID-vkCmdBindDescriptorSets-pDescriptorSets-00358");
    commands->graphSets[index++] = set;
    commands->recording->uses.insert(set);
    commands->recording->submitChecks.emplace_back([set, updates = set->updates] {
      require(set->updates == updates, "VUID-vkQueueSubmit2-commandBuffer-03874", "a bound descriptor set was updated");
    });
  }
}

}  // namespace

Entries descriptorEntries() {
  return {ENTRY(vkCreateDescriptorSetLayout), ENTRY(vkDestroyDescriptorSetLayout), ENTRY(vkCreatePipelineLayout),
          ENTRY(vkDestroyPipelineLayout),     ENTRY(vkCreateDescriptorPool),       ENTRY(vkDestroyDescriptorPool),
          ENTRY(vkAllocateDescriptorSets),    ENTRY(vkUpdateDescriptorSets),       ENTRY(vkCmdBindDescriptorSets)};
}

}  // namespace testdriver
