// VK_NV_optical_flow.
#include "engine.h"
#include "entry.h"

namespace testdriver {
namespace {

constexpr auto kPrivateDataType = VK_STRUCTURE_TYPE_OPTICAL_FLOW_SESSION_CREATE_PRIVATE_DATA_INFO_NV;

struct Session : Object {
  static constexpr const char* kKind = "VkOpticalFlowSessionNV";
  std::shared_ptr<Engine> engine;
  Bindings bindings;
};

VkResult vkGetPhysicalDeviceOpticalFlowImageFormatsNV(VkPhysicalDevice physical,
                                                      const VkOpticalFlowImageFormatInfoNV* pInfo, uint32_t* count,
                                                      VkOpticalFlowImageFormatPropertiesNV* out) {
  const Profile& profile = get<PhysicalDevice>(physical, "physicalDevice")->profile;
  const auto& info = deref(pInfo, "pOpticalFlowImageFormatInfo");
  require(info.sType == VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_INFO_NV,
          "VUID-VkOpticalFlowImageFormatInfoNV-sType-sType");
  const VkFlags usage = chainedFlowUsage(&info);
  Rules rule("VkOpticalFlowImageFormatPropertiesNV");
  for (const auto& entry : items(out, deref(count, "pFormatCount"))) {
    rule(entry.sType == VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_PROPERTIES_NV, "sType-sType");
    rule(!entry.pNext, "pNext-pNext");
  }
  rule.refuseIfBroken();
  if (!check(profile.extension == Extension::nv, "RULE-extension-missing")) return VK_ERROR_EXTENSION_NOT_PRESENT;
  return enumerate(profile.formatsFor(usage), count, out, [](auto& to, VkFormat format) { to.format = format; });
}

void checkPrivateData(Rules& rule, const void* chain) {
  rule(chainsOnly(chain, {kPrivateDataType}), "pNext-pNext");
  rule(countChained(chain, {kPrivateDataType}) <= 1, "sType-unique");
  const auto* data = findChained<VkOpticalFlowSessionCreatePrivateDataInfoNV>(chain, kPrivateDataType);
  require(!data || data->pPrivateData, "VUID-VkOpticalFlowSessionCreatePrivateDataInfoNV-pPrivateData-parameter");
}

void checkCreateInfo(const Profile& profile, const VkOpticalFlowSessionCreateInfoNV& info) {
  const FlowConfig config = FlowConfig::from(info);
  const auto& limits = profile.flow;
  Rules rule("VkOpticalFlowSessionCreateInfoNV");
  rule(info.sType == VK_STRUCTURE_TYPE_OPTICAL_FLOW_SESSION_CREATE_INFO_NV, "sType-sType");
  checkPrivateData(rule, info.pNext);
  rule(info.outputGridSize != 0, "outputGridSize-requiredbitmask");
  rule(info.outputGridSize <= 0xF, "outputGridSize-parameter", info.outputGridSize);
  rule(info.hintGridSize <= 0xF, "hintGridSize-parameter", info.hintGridSize);
  rule(info.flags <= 0x1F, "flags-parameter", info.flags);
  checkConfig(rule,
              {"width-07581", "height-07582", "imageFormat-07583", "flowVectorFormat-07584", "costFormat-07585",
               "outputGridSize-07586", "flags-07588", "flags-07589"},
              profile, config);
  rule(!config.needs(kHint) ||
           (std::has_single_bit(info.hintGridSize) && (info.hintGridSize & limits.supportedHintGridSizes)),
       "hintGridSize-07587", info.hintGridSize);
  rule(!config.needs(kGlobal) || limits.globalFlowSupported, "flags-07590");
  rule(!(info.flags & VK_OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV) || limits.maxNumRegionsOfInterest,
       "flags-07591");
  rule(!config.needs(kBackward) || limits.bidirectionalFlowSupported, "flags-07592");
  rule.refuseIfBroken();
  checkUnusedFields(config);
  check(!config.needs(kHint) || info.hintGridSize >= info.outputGridSize, "HAZARD-hint-grid-finer-than-output");
}

std::optional<PrivateData> readPrivateData(const void* chain) {
  const auto* data = findChained<VkOpticalFlowSessionCreatePrivateDataInfoNV>(chain, kPrivateDataType);
  if (!data) return std::nullopt;
  const auto* bytes = static_cast<const uint8_t*>(data->pPrivateData);
  return PrivateData{data->id, {bytes, bytes + data->size}};
}

VkResult vkCreateOpticalFlowSessionNV(VkDevice handle, const VkOpticalFlowSessionCreateInfoNV* pInfo,
                                      const VkAllocationCallbacks*, VkOpticalFlowSessionNV* out) {
  const auto device = get<Device>(handle, "device");
  const auto& info = deref(pInfo, "pCreateInfo");
  auto& result = deref(out, "pSession");
  require(!device->queues.empty(), "VUID-vkCreateOpticalFlowSessionNV-device-queuecount");
  require(device->flowEnabled, "RULE-feature-not-enabled", "opticalFlow");
  checkCreateInfo(device->profile(), info);
  world().stats.lastPrivateData = readPrivateData(info.pNext);
  const auto session = std::make_shared<Session>();
  session->engine = std::make_shared<Engine>(FlowConfig::from(info));
  result = publish<VkOpticalFlowSessionNV>(session, device);
  return VK_SUCCESS;
}

void vkDestroyOpticalFlowSessionNV(VkDevice device, VkOpticalFlowSessionNV session, const VkAllocationCallbacks*) {
  // Unlike most destroy commands, this one does not accept a null handle.
  require(session != nullptr, "VUID-vkDestroyOpticalFlowSessionNV-session-parameter", "the handle is null");
  destroy<Session>(device, session, "session");
}

VkResult vkBindOpticalFlowSessionImageNV(VkDevice deviceHandle, VkOpticalFlowSessionNV sessionHandle,
                                         VkOpticalFlowSessionBindingPointNV point, VkImageView viewHandle,
                                         VkImageLayout layout) {
  const auto device = get<Device>(deviceHandle, "device");
  const auto session = get<Session>(sessionHandle, "session", device);
  const auto view = viewHandle ? get<ImageView>(viewHandle, "view", device) : nullptr;
  Rules rule("vkBindOpticalFlowSessionImageNV");
  rule(static_cast<uint32_t>(point) <= kRoleCount, "bindingPoint-parameter", point);
  rule(isLayout(layout), "layout-parameter", layout);
  rule.refuseIfBroken();
  require(point != VK_OPTICAL_FLOW_SESSION_BINDING_POINT_UNKNOWN_NV, "RULE-binding-point-unknown");
  const auto role = static_cast<Role>(point - 1);
  if (view) {
    checkBinding(session->engine->config, role, *view->image);
    check(view->image->usage & VK_IMAGE_USAGE_SAMPLED_BIT, "HAZARD-image-not-sampled", nameOf(role));
    check(layout == VK_IMAGE_LAYOUT_GENERAL, "HAZARD-layout-not-general", nameOf(role));
  }
  check(!session->inFlight(), "HAZARD-rebind-in-flight", nameOf(role));
  session->bindings[role] = {view, layout};
  return VK_SUCCESS;
}

void checkRegion(const FlowConfig& config, const VkRect2D& region) {
  const auto [x, y] = region.offset;
  const auto [width, height] = region.extent;
  const std::string where = text(width, 'x', height, " at ", x, ',', y);
  require(x >= 0 && y >= 0 && width > 0 && height > 0 && int64_t{x} + width <= config.width &&
              int64_t{y} + height <= config.height,
          "RULE-region-outside-frame", where);
  // From NVIDIA's SDK header; the spec is silent.
  const uint32_t grid = config.outputGridSize;
  check(x % (32 * grid) == 0 && width % (32 * grid) == 0 && y % (8 * std::max(grid, 2U)) == 0 &&
            height % (8 * grid) == 0 && height >= 16,
        "HAZARD-region-alignment", where);
}

void vkCmdOpticalFlowExecuteNV(VkCommandBuffer handle, VkOpticalFlowSessionNV sessionHandle,
                               const VkOpticalFlowExecuteInfoNV* pInfo) {
  const auto commands = recorder(handle, VK_QUEUE_OPTICAL_FLOW_BIT_NV);
  const auto session = get<Session>(sessionHandle, "session");
  require(session->device == commands->device, "VUID-vkCmdOpticalFlowExecuteNV-commonparent");
  const auto& info = deref(pInfo, "pExecuteInfo");
  const FlowConfig& config = session->engine->config;
  Rules rule("VkOpticalFlowExecuteInfoNV");
  rule(info.sType == VK_STRUCTURE_TYPE_OPTICAL_FLOW_EXECUTE_INFO_NV, "sType-sType");
  rule(!info.pNext, "pNext-pNext");
  rule(info.flags <= VK_OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV, "flags-parameter", info.flags);
  rule(!info.regionCount || info.pRegions, "pRegions-parameter");
  rule(!info.regionCount || (config.flags & VK_OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV), "regionCount-07593");
  rule.refuseIfBroken();
  require(info.regionCount <= session->device->profile().flow.maxNumRegionsOfInterest, "RULE-too-many-regions",
          info.regionCount);
  const auto regions = items(info.pRegions, info.regionCount);
  for (const VkRect2D& region : regions) checkRegion(config, region);

  recordFlow(*commands, session->engine, session->bindings, {info.flags, {regions.begin(), regions.end()}},
             "RULE-image-layout");
  commands->recording->uses.insert(session);
  // The spec does not say whether bindings count as of recording or of execution, so they must be the same at both.
  commands->recording->submitChecks.emplace_back([session, recorded = session->bindings] {
    check(session->bindings == recorded, "HAZARD-rebind-after-recording");
  });
}

}  // namespace

Entries nvPhysicalDeviceEntries() { return {ENTRY(vkGetPhysicalDeviceOpticalFlowImageFormatsNV)}; }

Entries nvEntries() {
  return {ENTRY(vkCreateOpticalFlowSessionNV), ENTRY(vkDestroyOpticalFlowSessionNV),
          ENTRY(vkBindOpticalFlowSessionImageNV), ENTRY(vkCmdOpticalFlowExecuteNV)};
}

}  // namespace testdriver
