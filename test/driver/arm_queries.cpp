// What a data-graph queue family says about itself.
#include <cstring>

#include "arm_types.h"
#include "entry.h"

namespace testdriver {
namespace {

constexpr std::string_view kFlowName = "OpticalFlow";

arm::QueueFamilyProperties operation(uint32_t type, const char* name, uint32_t version) {
  arm::QueueFamilyProperties entry{};
  entry.operationType = type;
  copyName(entry.name, name);
  entry.version = version;
  return entry;
}

std::vector<arm::QueueFamilyProperties> operationsOf(const Profile& profile, uint32_t family) {
  require(profile.extension == Extension::arm, "RULE-extension-missing");
  require(family < profile.families.size(), "RULE-queue-family-index", family);
  if (!(profile.families[family].flags & arm::kQueueBit)) return {};
  std::vector operations = {operation(arm::kSpirvOperation, "TOSA.001000.1", 1)};
  if (family == profile.graphFlowFamily) {
    operations.push_back(operation(arm::kFlowOperation, kFlowName.data(), profile.emulationQuirks ? 0 : 1));
  }
  return operations;
}

std::string_view nameIn(const arm::QueueFamilyProperties& entry) {
  return {entry.name, strnlen(entry.name, sizeof entry.name)};
}

bool offers(const Profile& profile, uint32_t family, const arm::QueueFamilyProperties& asked) {
  require(asked.sType == asked.kType, "VUID-VkQueueFamilyDataGraphPropertiesARM-sType-sType");
  const auto key = [](const arm::QueueFamilyProperties& e) {
    return std::tuple(e.engineType, e.isForeign, e.operationType, nameIn(e), e.version);
  };
  const auto operations = operationsOf(profile, family);
  return std::any_of(operations.begin(), operations.end(), [&](const auto& own) { return key(own) == key(asked); });
}

VkResult vkGetPhysicalDeviceQueueFamilyDataGraphPropertiesARM(VkPhysicalDevice physical, uint32_t family,
                                                              uint32_t* count, arm::QueueFamilyProperties* out) {
  const Profile& profile = get<PhysicalDevice>(physical, "physicalDevice")->profile;
  for (const auto& entry : items(out, deref(count, "pQueueFamilyDataGraphPropertyCount"))) {
    require(entry.sType == entry.kType, "VUID-VkQueueFamilyDataGraphPropertiesARM-sType-sType");
    require(!entry.pNext, "VUID-VkQueueFamilyDataGraphPropertiesARM-pNext-pNext");
  }
  return enumerate(operationsOf(profile, family), count, out, [](auto& to, const auto& from) { to = from; });
}

VkResult vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM(VkPhysicalDevice physical, uint32_t family,
                                                                             const arm::QueueFamilyProperties* pAsked,
                                                                             arm::FlowProperties* pOut) {
  const Profile& profile = get<PhysicalDevice>(physical, "physicalDevice")->profile;
  const auto& asked = deref(pAsked, "pQueueFamilyDataGraphProperties");
  auto& out = deref(pOut, "pProperties");
  Rules rule(currentCall());
  rule(offers(profile, family, asked), "pQueueFamilyDataGraphProperties-09957");
  rule(asked.operationType == arm::kFlowOperation && out.sType == out.kType, "pProperties-09958");
  rule.refuseIfBroken();
  require(!out.pNext, "VUID-VkQueueFamilyDataGraphOpticalFlowPropertiesARM-pNext-pNext");
  const auto& f = profile.flow;
  out = {{},
         f.supportedOutputGridSizes,
         f.supportedHintGridSizes,
         f.hintSupported,
         f.costSupported,
         f.minWidth,
         f.minHeight,
         f.maxWidth,
         f.maxHeight};
  return VK_SUCCESS;
}

VkResult vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM(VkPhysicalDevice physical, uint32_t family,
                                                                           const arm::QueueFamilyProperties* pAsked,
                                                                           const arm::ImageFormatInfo* pInfo,
                                                                           uint32_t* count,
                                                                           arm::ImageFormatProperties* out) {
  const Profile& profile = get<PhysicalDevice>(physical, "physicalDevice")->profile;
  const auto& asked = deref(pAsked, "pQueueFamilyDataGraphProperties");
  const auto& info = deref(pInfo, "pOpticalFlowImageFormatInfo");
  require(nameIn(asked) == kFlowName, text("VUID-", currentCall(), "-pQueueFamilyDataGraphProperties-09965"));
  require(offers(profile, family, asked), "RULE-operation-not-offered", "family ", family);
  require(info.sType == info.kType, "VUID-VkDataGraphOpticalFlowImageFormatInfoARM-sType-sType");
  const VkFlags usage = chainedFlowUsage(&info);
  Rules rule("VkDataGraphOpticalFlowImageFormatPropertiesARM");
  for (const auto& entry : items(out, deref(count, "pFormatCount"))) {
    rule(entry.sType == entry.kType, "sType-sType");
    rule(!entry.pNext, "pNext-pNext");
  }
  rule.refuseIfBroken();
  if (profile.emulationQuirks && !check(std::has_single_bit(usage), "HAZARD-several-flow-usages", usage)) {
    return VK_ERROR_UNKNOWN;
  }
  return enumerate(profile.formatsFor(usage), count, out, [](auto& to, VkFormat format) { to.format = format; });
}

}  // namespace

Entries armPhysicalDeviceEntries() {
  return {ENTRY(vkGetPhysicalDeviceQueueFamilyDataGraphPropertiesARM),
          ENTRY(vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM),
          ENTRY(vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM)};
}

}  // namespace testdriver
