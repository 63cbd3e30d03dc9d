#include "vulkan/optical_flow_nv.h"

namespace vkof::vulkan {

namespace {

VkOpticalFlowSessionNV createSession(const Device& device, VkOpticalFlowSessionCreateInfoNV info,
                                     const std::optional<PrivateData>& privateData) {
  VkOpticalFlowSessionCreatePrivateDataInfoNV privateInfo{
      VK_STRUCTURE_TYPE_OPTICAL_FLOW_SESSION_CREATE_PRIVATE_DATA_INFO_NV};
  if (privateData) {
    privateInfo.id = privateData->id;
    privateInfo.size = countOf(privateData->bytes);
    privateInfo.pPrivateData = privateData->bytes.data();
    chain(info, privateInfo);
  }
  VkOpticalFlowSessionNV session{};
  device.table().vkCreateOpticalFlowSessionNV(device.handle(), &info, nullptr, &session);
  return session;
}

}  // namespace

std::vector<VkOpticalFlowImageFormatPropertiesNV> opticalFlowFormats(const PhysicalDevice& physical,
                                                                     VkOpticalFlowUsageFlagsNV usage) {
  const VkOpticalFlowImageFormatInfoNV info{VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_INFO_NV, nullptr, usage};
  const VkOpticalFlowImageFormatPropertiesNV blank{VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_PROPERTIES_NV};
  return enumerate(physical.table().vkGetPhysicalDeviceOpticalFlowImageFormatsNV, blank, physical.handle, &info);
}

OpticalFlowSession::OpticalFlowSession(const std::shared_ptr<Device>& device,
                                       const VkOpticalFlowSessionCreateInfoNV& info,
                                       const std::optional<PrivateData>& privateData)
    : Owned(device, createSession(*device, info, privateData), device->table().vkDestroyOpticalFlowSessionNV) {}

void OpticalFlowSession::bind(VkOpticalFlowSessionBindingPointNV point, const std::shared_ptr<ImageView>& view,
                              VkImageLayout layout) {
  auto& bound = views[point];
  vk().vkBindOpticalFlowSessionImageNV(device()->handle(), handle(), point, view ? view->handle() : VkImageView{},
                                       layout);
  bound = view;
}

void recordExecute(CommandBuffer& commands, const std::shared_ptr<OpticalFlowSession>& session,
                   VkOpticalFlowExecuteFlagsNV flags, const std::vector<VkRect2D>& regions) {
  const VkOpticalFlowExecuteInfoNV info{.sType = VK_STRUCTURE_TYPE_OPTICAL_FLOW_EXECUTE_INFO_NV,
                                        .flags = flags,
                                        .regionCount = countOf(regions),
                                        .pRegions = regions.empty() ? nullptr : regions.data()};
  commands.keep(session);
  commands.vk().vkCmdOpticalFlowExecuteNV(commands.handle(), session->handle(), &info);
}

}  // namespace vkof::vulkan
