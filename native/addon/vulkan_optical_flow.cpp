#include "addon/vulkan_exports.h"
#include "vulkan/optical_flow_nv.h"

namespace vkof::addon {

namespace {

using vulkan::OpticalFlowSession;

std::optional<vulkan::PrivateData> toPrivateData(const Napi::Value& value) {
  if (isAbsent(value)) return std::nullopt;
  const auto object = toObject(value);
  const uint32_t id = toUint32(object.Get("id"));
  const auto bytes = toBytes(object.Get("privateData"));
  return vulkan::PrivateData{id, {bytes.begin(), bytes.end()}};
}

VkRect2D toRectangle(const Napi::Value& value) {
  const auto offset = toObject(toObject(value).Get("offset"));
  const auto extent = toObject(toObject(value).Get("extent"));
  return {{toInt32(offset.Get("x")), toInt32(offset.Get("y"))},
          {toUint32(extent.Get("width")), toUint32(extent.Get("height"))}};
}

}  // namespace

void defineOpticalFlowFunctions(Napi::Object exports) {
  define(exports, "getOpticalFlowFormats", [](Call call) {
    return fromFormats(call.Env(), opticalFlowFormats(*unwrap<vulkan::PhysicalDevice>(call[0]), toUint32(call[1])));
  });
  define(exports, "createOpticalFlowSession", [](Call call) {
    const auto info = toFlowCreateInfo<VkOpticalFlowSessionCreateInfoNV>(
        VK_STRUCTURE_TYPE_OPTICAL_FLOW_SESSION_CREATE_INFO_NV, call[1]);
    return wrapNew<OpticalFlowSession>(call.Env(), unwrap<vulkan::Device>(call[0]), info, toPrivateData(call[2]));
  });
  define(exports, "bindOpticalFlowSessionImage", [](Call call) {
    const auto view = isAbsent(call[2]) ? nullptr : unwrap<vulkan::ImageView>(call[2]);
    unwrap<OpticalFlowSession>(call[0])->bind(toEnum<VkOpticalFlowSessionBindingPointNV>(call[1]), view,
                                              toEnum<VkImageLayout>(call[3]));
  });
  define(exports, "cmdOpticalFlowExecute", [](Call call) {
    recordExecute(*unwrap<vulkan::CommandBuffer>(call[0]), unwrap<OpticalFlowSession>(call[1]), toUint32(call[2]),
                  toVector(call[3], toRectangle));
  });
}

}  // namespace vkof::addon
