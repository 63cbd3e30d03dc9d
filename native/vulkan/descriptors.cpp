#include "vulkan/descriptors.h"

#include <utility>

namespace vkof::vulkan {

namespace {

VkDescriptorSetLayout createSetLayout(const Device& device, const DescriptorTypes& types) {
  std::vector<VkDescriptorSetLayoutBinding> bindings;
  for (const auto& [binding, type] : types) bindings.push_back({binding, type, 1, VK_SHADER_STAGE_ALL, nullptr});
  const VkDescriptorSetLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                             .bindingCount = countOf(bindings),
                                             .pBindings = bindings.data()};
  VkDescriptorSetLayout layout{};
  device.table().vkCreateDescriptorSetLayout(device.handle(), &info, nullptr, &layout);
  return layout;
}

VkPipelineLayout createPipelineLayout(const Device& device,
                                      const std::vector<std::shared_ptr<DescriptorSetLayout>>& sets) {
  std::vector<VkDescriptorSetLayout> handles;
  handles.reserve(sets.size());
  for (const auto& set : sets) handles.push_back(set->handle());
  const VkPipelineLayoutCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                        .setLayoutCount = countOf(handles),
                                        .pSetLayouts = handles.data()};
  VkPipelineLayout layout{};
  device.table().vkCreatePipelineLayout(device.handle(), &info, nullptr, &layout);
  return layout;
}

VkDescriptorPool createPool(const DescriptorSetLayout& layout) {
  std::vector<VkDescriptorPoolSize> sizes;
  for (const auto& [binding, type] : layout.types()) sizes.push_back({type, 1});
  const VkDescriptorPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                        .maxSets = 1,
                                        .poolSizeCount = countOf(sizes),
                                        .pPoolSizes = sizes.data()};
  VkDescriptorPool pool{};
  layout.vk().vkCreateDescriptorPool(layout.device()->handle(), &info, nullptr, &pool);
  return pool;
}

}  // namespace

DescriptorSetLayout::DescriptorSetLayout(const std::shared_ptr<Device>& device, const DescriptorTypes& types)
    : Owned(device, createSetLayout(*device, types), device->table().vkDestroyDescriptorSetLayout), types_(types) {}

PipelineLayout::PipelineLayout(const std::shared_ptr<Device>& device,
                               const std::vector<std::shared_ptr<DescriptorSetLayout>>& sets)
    : Owned(device, createPipelineLayout(*device, sets), device->table().vkDestroyPipelineLayout) {
  for (const auto& set : sets) keep(set);
}

DescriptorSet::DescriptorSet(std::shared_ptr<DescriptorSetLayout> layout)
    : layout_(std::move(layout)),
      pool_(layout_->device(), createPool(*layout_), layout_->vk().vkDestroyDescriptorPool) {
  const VkDescriptorSetLayout layoutHandle = layout_->handle();
  const VkDescriptorSetAllocateInfo info{.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                         .descriptorPool = pool_.handle(),
                                         .descriptorSetCount = 1,
                                         .pSetLayouts = &layoutHandle};
  pool_.vk().vkAllocateDescriptorSets(pool_.device()->handle(), &info, &handle_);
}

void DescriptorSet::write(uint32_t binding, const std::shared_ptr<ImageView>& view, VkImageLayout imageLayout) {
  const VkDescriptorImageInfo image{.imageView = view->handle(), .imageLayout = imageLayout};
  const VkWriteDescriptorSet write{.sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                   .dstSet = handle_,
                                   .dstBinding = binding,
                                   .descriptorCount = 1,
                                   .descriptorType = layout_->types().at(binding),
                                   .pImageInfo = &image};
  auto& bound = views_[binding];
  pool_.vk().vkUpdateDescriptorSets(pool_.device()->handle(), 1, &write, 0, nullptr);
  bound = view;
}

}  // namespace vkof::vulkan
