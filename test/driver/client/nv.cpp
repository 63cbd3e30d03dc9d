#include <bit>

#include "client.h"

#define FUNCTION(name) context.function<PFN_##name>(#name)

namespace client {
namespace {

constexpr auto kFixed5 = static_cast<VkFormat>(1000464000);

// Stands for any structure that does not belong in a chain.
VkBaseInStructure stranger{VK_STRUCTURE_TYPE_APPLICATION_INFO};

void queryFormats(const Context& context) {
  VkOpticalFlowImageFormatInfoNV info{VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_INFO_NV, nullptr,
                                      VK_OPTICAL_FLOW_USAGE_INPUT_BIT_NV};
  VkOpticalFlowImageFormatPropertiesNV first{VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_PROPERTIES_NV};
  spoil("query.sType", info.sType);
  spoil("query.usage", info.usage);
  spoil("answer.sType", first.sType);
  if (mistake("answer.pNext")) first.pNext = &stranger;
  uint32_t count = 1;
  must(FUNCTION(vkGetPhysicalDeviceOpticalFlowImageFormatsNV)(context.physical, unless("query.null", &info, nullptr),
                                                              unless("count.null", &count, nullptr), &first));
}

void createDevice(Context& context) {
  const auto families = context.families();
  uint32_t family = 0;
  while (family + 1 < families.size() && !(families[family].queueFlags & VK_QUEUE_OPTICAL_FLOW_BIT_NV)) ++family;
  VkPhysicalDeviceOpticalFlowFeaturesNV feature{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_OPTICAL_FLOW_FEATURES_NV, nullptr,
                                                !mistake("feature-off")};
  context.createDevice(
      family, unless<std::vector<const char*>>("extension-off", {VK_NV_OPTICAL_FLOW_EXTENSION_NAME}, {}), &feature);
  if (!FUNCTION(vkCreateOpticalFlowSessionNV)) must(VK_ERROR_EXTENSION_NOT_PRESENT);
}

Image makeImage(Context& context, const std::string& name, VkFormat format, uint32_t side, VkFlags flowUsage) {
  VkOpticalFlowImageFormatInfoNV info{VK_STRUCTURE_TYPE_OPTICAL_FLOW_IMAGE_FORMAT_INFO_NV, nullptr, flowUsage};
  VkImageUsageFlags usage = VK_IMAGE_USAGE_SAMPLED_BIT;
  spoil(name + ".format", format);
  spoil(name + ".side", side);
  spoil(name + ".flowUsage", info.usage);
  spoil(name + ".usage", usage);
  return context.makeImage(format, side, usage, unless("flow-info-not-chained", &info, nullptr));
}

VkOpticalFlowSessionNV createSession(Context& context) {
  VkOpticalFlowSessionCreateInfoNV info{
      VK_STRUCTURE_TYPE_OPTICAL_FLOW_SESSION_CREATE_INFO_NV, nullptr, kSide, kSide, VK_FORMAT_R8_UNORM, kFixed5};
  info.outputGridSize = kGrid;
  spoilCreateInfo(info);
  spoil("sType", info.sType);
  const uint32_t secret = 0;
  VkOpticalFlowSessionCreatePrivateDataInfoNV data{VK_STRUCTURE_TYPE_OPTICAL_FLOW_SESSION_CREATE_PRIVATE_DATA_INFO_NV,
                                                   nullptr, 1, sizeof secret, unless("data.null", &secret, nullptr)};
  auto again = data;
  data.pNext = unless<void*>("data.twice", nullptr, &again);
  info.pNext = unless<void*>("pNext", &data, &stranger);
  VkOpticalFlowSessionNV session = nullptr;
  must(FUNCTION(vkCreateOpticalFlowSessionNV)(context.device, unless("info.null", &info, nullptr), nullptr,
                                              unless("session.null", &session, nullptr)));
  if (!mistake("destroy-in-flight") && !mistake("destroy-after-recording")) {
    context.own(session, FUNCTION(vkDestroyOpticalFlowSessionNV));
  }
  if (mistake("destroy-twice")) context.own(session, FUNCTION(vkDestroyOpticalFlowSessionNV));
  return session;
}

void execute(const Context& context, VkCommandBuffer commands, VkOpticalFlowSessionNV session) {
  VkRect2D region{{0, 0}, {kSide, kSide * 3 / 4}};
  spoil("region.x", region.offset.x);
  spoil("region.y", region.offset.y);
  spoil("region.width", region.extent.width);
  spoil("region.height", region.extent.height);
  const std::vector regions(64, region);
  VkOpticalFlowExecuteInfoNV info{
      VK_STRUCTURE_TYPE_OPTICAL_FLOW_EXECUTE_INFO_NV, unless<void*>("execute.pNext", nullptr, &stranger),
      VK_OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV, 0, unless("regions.null", regions.data(), nullptr)};
  spoil("execute.sType", info.sType);
  spoil("execute.flags", info.flags);
  spoil("regionCount", info.regionCount);
  FUNCTION(vkCmdOpticalFlowExecuteNV)(commands, session, unless("execute.null", &info, nullptr));
}

// A session and an image on a second device, for mistakes about parents.
std::pair<VkOpticalFlowSessionNV, Image> makeForeign() {
  static auto* other = new Context;
  createDevice(*other);
  return {createSession(*other), makeImage(*other, "foreign", VK_FORMAT_R8_UNORM, kSide, 1)};
}

}  // namespace

Flow setUpNv(Context& context) {
  queryFormats(context);
  createDevice(context);
  Flow flow{makeImage(context, "input", VK_FORMAT_R8_UNORM, kSide, VK_OPTICAL_FLOW_USAGE_INPUT_BIT_NV),
            makeImage(context, "reference", VK_FORMAT_R8_UNORM, kSide, VK_OPTICAL_FLOW_USAGE_INPUT_BIT_NV),
            makeImage(context, "output", kFixed5, kCells, VK_OPTICAL_FLOW_USAGE_OUTPUT_BIT_NV),
            VK_PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV,
            VK_ACCESS_2_OPTICAL_FLOW_READ_BIT_NV,
            VK_ACCESS_2_OPTICAL_FLOW_WRITE_BIT_NV};
  VkOpticalFlowSessionNV session = createSession(context);
  const auto wild = uint64_t{0xDEADBEEF00};
  const auto bind = [&context, session, wild](uint32_t point, VkImageView view) {
    VkImageLayout layout = VK_IMAGE_LAYOUT_GENERAL;
    spoil("bind.point", point);
    spoil("bind.layout", layout);
    auto target = unless("bind.wild-session", session, std::bit_cast<VkOpticalFlowSessionNV>(wild));
    if (mistake("bind.foreign-session")) target = makeForeign().first;
    if (mistake("bind.foreign-view")) view = makeForeign().second.view;
    must(FUNCTION(vkBindOpticalFlowSessionImageNV)(
        context.device, target, static_cast<VkOpticalFlowSessionBindingPointNV>(point),
        unless("bind.wild-view", view, std::bit_cast<VkImageView>(wild)), layout));
  };
  bind(VK_OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV, flow.input.view);
  bind(VK_OPTICAL_FLOW_SESSION_BINDING_POINT_REFERENCE_NV, unless("unbind-reference", flow.reference.view, nullptr));
  bind(VK_OPTICAL_FLOW_SESSION_BINDING_POINT_FLOW_VECTOR_NV, flow.output.view);
  if (mistake("output-twice")) bind(VK_OPTICAL_FLOW_SESSION_BINDING_POINT_BACKWARD_FLOW_VECTOR_NV, flow.output.view);
  const auto interfere = [&context, session, bind, view = flow.reference.view](const std::string& when) {
    if (mistake("rebind-" + when)) bind(VK_OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV, view);
    if (mistake("destroy-" + when)) FUNCTION(vkDestroyOpticalFlowSessionNV)(context.device, session, nullptr);
  };
  flow.afterRecording = [interfere] { interfere("after-recording"); };
  flow.inFlight = [interfere] { interfere("in-flight"); };
  flow.record = [&context, session](VkCommandBuffer commands) {
    execute(
        context, commands,
        mistake("execute.foreign-session") ? makeForeign().first : unless("execute.null-session", session, nullptr));
  };
  flow.decode = [](uint16_t bits) { return static_cast<int16_t>(bits) / 32.0F; };
  return flow;
}

}  // namespace client
