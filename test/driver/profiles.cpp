// Identities, queue families, memory types and flow limits are facts from vulkan.gpuinfo.org (CC BY 4.0); each
// profile names its report. Those without a report number are variations, or follow Arm's emulation layer.
#include "profiles.h"

#include <sstream>
#include <stdexcept>

#include "arm_types.h"
#include "chain.h"

namespace testdriver {
namespace {

constexpr VkDeviceSize kGiB = 1ULL << 30;
constexpr uint32_t kNvidia = 0x10DE;

void setNvidiaDriver(Profile& p, uint32_t major, uint32_t minor, uint32_t patch) {
  p.driverVersion = major << 22 | minor << 14 | patch << 6;
  p.driverInfo = std::to_string(major) + '.' + std::to_string(minor);
  if (patch) p.driverInfo += (patch < 10 ? ".0" : ".") + std::to_string(patch);
}

Profile nvidiaWithoutFlow(const char* name, uint32_t deviceId, uint32_t apiVersion) {
  Profile p;
  p.deviceName = name;
  p.vendorId = kNvidia;
  p.deviceId = deviceId;
  p.driverId = VK_DRIVER_ID_NVIDIA_PROPRIETARY;
  p.driverName = "NVIDIA";
  p.apiVersion = apiVersion;
  p.families = {{0x0F, 16, 64}, {0x0C, 2, 64}, {0x0E, 8, 64}};
  p.memoryTypes = {{0, 1}, {1, 0}, {6, 1}, {14, 1}, {7, 0}};
  p.memoryHeaps = {{24 * kGiB, 1}, {46 * kGiB, 0}};
  // The first type takes images too, but is system memory.
  p.imageMemoryTypes = 0b00011;
  p.bufferMemoryTypes = 0b11111;
  return p;
}

void addNvFormats(Profile& p) {
  p.formats = {{kInputUsage, {VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_R8_UNORM, kNv12}},
               {kOutputUsage, {kFixed5}},
               {kHintUsage, {kFixed5}},
               {kCostUsage, {VK_FORMAT_R32_UINT, VK_FORMAT_R8_UINT}},
               {kGlobalUsage, {kFixed5}}};
}

void setLimits(Profile& p, VkFlags outputGrids, VkFlags hintGrids, uint32_t minSide, uint32_t maxSide) {
  p.flow.supportedOutputGridSizes = outputGrids;
  p.flow.supportedHintGridSizes = hintGrids;
  p.flow.minWidth = p.flow.minHeight = minSide;
  p.flow.maxWidth = p.flow.maxHeight = maxSide;
}

void addNvidiaFlow(Profile& p, uint32_t timestampValidBits) {
  p.extension = Extension::nv;
  p.feature = VK_TRUE;
  p.families.push_back({0x10C, 1, timestampValidBits});
  setLimits(p, 0x7, 0xF, 32, 8192);
  p.flow.hintSupported = p.flow.costSupported = VK_TRUE;
  p.flow.bidirectionalFlowSupported = p.flow.globalFlowSupported = VK_TRUE;
  p.flow.maxNumRegionsOfInterest = 32;
  addNvFormats(p);
}

Profile rtx4090() {  // 38708
  Profile p = nvidiaWithoutFlow("NVIDIA GeForce RTX 4090", 9860, VK_MAKE_API_VERSION(0, 1, 4, 303));
  setNvidiaDriver(p, 570, 144, 0);
  p.families.insert(p.families.end(), {{0x2C, 1, 32}, {0x4C, 2, 32}});
  addNvidiaFlow(p, 64);
  return p;
}

Profile a100() {  // 21882
  Profile p = nvidiaWithoutFlow("NVIDIA A100-SXM4-40GB", 8368, VK_MAKE_API_VERSION(0, 1, 3, 224));
  setNvidiaDriver(p, 525, 105, 17);
  p.memoryHeaps = {{40 * kGiB, 1}, {755 * kGiB, 0}};
  addNvidiaFlow(p, 32);
  return p;
}

Profile t4() {  // 36732
  Profile p = nvidiaWithoutFlow("Tesla T4", 7864, VK_MAKE_API_VERSION(0, 1, 3, 277));
  setNvidiaDriver(p, 550, 127, 5);
  p.families.insert(p.families.end(), {{0x2C, 2, 32}, {0x4C, 1, 32}});
  p.memoryTypes = {{0, 1}, {1, 0}, {1, 0}, {6, 1}, {14, 1}, {7, 2}};
  p.memoryHeaps = {{15 * kGiB, 1}, {23 * kGiB, 0}, {246 << 20, 1}};
  p.bufferMemoryTypes = 0b111011;
  return p;
}

Profile jetson() {  // 26763
  Profile p = nvidiaWithoutFlow("NVIDIA Tegra Orin (nvgpu)", 2545550295, VK_MAKE_API_VERSION(0, 1, 3, 251));
  setNvidiaDriver(p, 540, 2, 0);
  p.type = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
  p.memoryTypes = {{1, 0}, {7, 0}, {15, 0}};
  p.memoryHeaps = {{7 * kGiB, 1}};
  p.imageMemoryTypes = p.bufferMemoryTypes = 0b111;
  return p;
}

Profile oldDriver() {
  Profile p = nvidiaWithoutFlow("NVIDIA GeForce RTX 3090", 8708, VK_MAKE_API_VERSION(0, 1, 3, 205));
  setNvidiaDriver(p, 515, 65, 1);
  return p;
}

// A container without /dev/nvidia-uvm lists the extension, but cannot create a device.
Profile noUvm() {
  Profile p = rtx4090();
  p.deviceCreationFails = true;
  return p;
}

Profile mesaOnNvidia(const char* name, uint32_t deviceId, uint32_t apiVersion) {
  Profile p = nvidiaWithoutFlow(name, deviceId, apiVersion);
  p.driverInfo = "Mesa 25.0.4";
  p.driverVersion = VK_MAKE_API_VERSION(0, 25, 0, 4);
  return p;
}

Profile nvk() {  // 38568
  Profile p = mesaOnNvidia("NVIDIA RTX A6000 (NVK GA102)", 8752, VK_MAKE_API_VERSION(0, 1, 4, 305));
  p.driverId = 24;
  p.driverName = "NVK";
  p.families = {{0x0F, 1, 64}};
  p.memoryTypes = {{1, 0}, {7, 0}, {14, 1}};
  p.imageMemoryTypes = p.bufferMemoryTypes = 0b111;
  return p;
}

Profile dozen() {  // 38720
  Profile p = mesaOnNvidia("Microsoft Direct3D12 (NVIDIA GeForce RTX 3080 Laptop GPU)", 9372,
                           VK_MAKE_API_VERSION(0, 1, 2, 314));
  p.driverId = 23;
  p.driverName = "Dozen";
  p.families = {{0x07, 4, 64}, {0x06, 8, 64}};
  p.memoryTypes = {{0, 0}, {6, 0}, {14, 0}, {1, 1}};
  p.memoryHeaps = {{16 * kGiB, 0}, {8 * kGiB, 1}};
  p.imageMemoryTypes = 0b1001;
  p.bufferMemoryTypes = 0b1111;
  p.maxImageDimension = 16384;
  return p;
}

void setAdrenoDriver(Profile& p, uint32_t minor, uint32_t patch) {
  p.driverVersion = 512U << 22 | minor << 12 | patch;
  p.driverInfo = "512." + std::to_string(minor) + '.' + std::to_string(patch);
}

Profile adrenoZero() {  // 38319
  Profile p;
  p.deviceName = "Adreno (TM) 750";
  p.vendorId = 20803;
  p.deviceId = 1124406273;
  p.type = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
  p.driverId = VK_DRIVER_ID_QUALCOMM_PROPRIETARY;
  p.driverName = "Qualcomm Technologies Inc. Adreno Vulkan Driver";
  setAdrenoDriver(p, 744, 19);
  p.apiVersion = VK_MAKE_API_VERSION(0, 1, 3, 128);
  p.families = {{411, 3, 48}, {2, 1, 48}, {8, 1, 48}};
  p.memoryTypes = {{1, 0}, {1, 0}, {1, 0}, {11, 0}, {7, 0}, {7, 0}, {15, 0}, {33, 1}, {17, 0}};
  p.memoryHeaps = {{15 * kGiB, 1}, {4 * kGiB, 1}};
  p.imageMemoryTypes = p.bufferMemoryTypes = 0b1111111;
  p.maxImageDimension = 16384;
  p.extension = Extension::nv;
  p.feature = VK_TRUE;
  return p;
}

Profile featureFalse() {  // 25155
  Profile p = adrenoZero();
  setAdrenoDriver(p, 744, 1);
  p.families[0].flags = 155;
  p.feature = VK_FALSE;
  return p;
}

// The report lists no flow formats, so these are the ones that the spec expects.
Profile adrenoGrid8() {  // 38748
  Profile p = adrenoZero();
  p.deviceName = "Qualcomm(R) Adreno(TM) X1-85 GPU";
  p.deviceId = 909329200;
  setAdrenoDriver(p, 826, 0);
  p.apiVersion = VK_MAKE_API_VERSION(0, 1, 3, 295);
  p.families = {{415, 4, 48}, {8, 1, 48}};
  p.memoryTypes = {{1, 0}, {1, 0}, {11, 0}, {7, 0}, {15, 0}, {33, 1}, {17, 0}};
  p.imageMemoryTypes = p.bufferMemoryTypes = 0b11111;
  setLimits(p, 0x8, 0, 256, 16384);
  addNvFormats(p);
  return p;
}

Profile armEmulation() {
  Profile p;
  p.deviceName = "Arm ML emulation layer";
  p.vendorId = 0x13B5;
  p.type = VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU;
  p.driverId = VK_DRIVER_ID_ARM_PROPRIETARY;
  p.driverName = "Arm";
  p.driverInfo = "0.10.0";
  p.driverVersion = VK_MAKE_API_VERSION(0, 0, 10, 0);
  p.apiVersion = VK_MAKE_API_VERSION(0, 1, 3, 230);
  p.families = {{0x07 | arm::kQueueBit, 1, 64}};
  p.memoryTypes = {{15, 0}};
  p.memoryHeaps = {{2 * kGiB, 1}};
  p.imageMemoryTypes = p.bufferMemoryTypes = 1;
  p.maxImageDimension = 16384;
  p.extension = Extension::arm;
  p.feature = VK_TRUE;
  setLimits(p, 0xF, 0xF, 64, 8192);
  p.flow.hintSupported = p.flow.costSupported = VK_TRUE;
  p.formats = {{kInputUsage,
                {VK_FORMAT_R8_UNORM, VK_FORMAT_R8G8B8_UNORM, VK_FORMAT_B8G8R8_UNORM, VK_FORMAT_R8G8B8A8_UNORM,
                 VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B10G11R11_UFLOAT_PACK32}},
               {kOutputUsage, {VK_FORMAT_R16G16_SFLOAT}},
               {kHintUsage, {VK_FORMAT_R16G16_SFLOAT}},
               {kCostUsage, {VK_FORMAT_R16_UINT}}};
  p.emulationQuirks = true;
  return p;
}

// As unlike the emulation layer as the spec allows: the first data-graph family offers no optical flow, the second
// cannot copy or hold a barrier, the extension's dependencies are listed, and the first cached memory is not coherent.
Profile armSplit() {
  Profile p = armEmulation();
  p.deviceName = "Arm GPU with a separate graph queue";
  p.families = {{0x07, 2, 64}, {arm::kQueueBit, 1, 0}, {arm::kQueueBit, 1, 0}};
  p.memoryTypes = {{1, 0}, {7, 0}, {11, 0}, {15, 0}};
  p.imageMemoryTypes = p.bufferMemoryTypes = 0b1111;
  p.graphFlowFamily = 2;
  p.emulationQuirks = false;
  return p;
}

Profile named(const std::string& name) {
  const std::map<std::string, Profile (*)()> all = {
      {"rtx4090", rtx4090},
      {"a100", a100},
      {"t4", t4},
      {"jetson", jetson},
      {"old-driver", oldDriver},
      {"no-uvm", noUvm},
      {"nvk", nvk},
      {"dozen", dozen},
      {"adreno-zero", adrenoZero},
      {"adreno-grid8", adrenoGrid8},
      {"feature-false", featureFalse},
      {"arm", armEmulation},
      {"arm-split", armSplit},
  };
  if (const auto found = all.find(name); found != all.end()) return found->second();
  std::string known;
  for (const auto& entry : all) known += ' ' + entry.first;
  throw std::invalid_argument("no profile is named \"" + name + "\"; there are:" + known);
}

void applyOverride(Profile& p, const std::string& assignment) {
  const std::map<std::string, uint32_t*> numbers = {
      {"feature", &p.feature},
      {"supportedOutputGridSizes", &p.flow.supportedOutputGridSizes},
      {"supportedHintGridSizes", &p.flow.supportedHintGridSizes},
      {"hintSupported", &p.flow.hintSupported},
      {"costSupported", &p.flow.costSupported},
      {"bidirectionalFlowSupported", &p.flow.bidirectionalFlowSupported},
      {"globalFlowSupported", &p.flow.globalFlowSupported},
      {"minWidth", &p.flow.minWidth},
      {"minHeight", &p.flow.minHeight},
      {"maxWidth", &p.flow.maxWidth},
      {"maxHeight", &p.flow.maxHeight},
      {"maxNumRegionsOfInterest", &p.flow.maxNumRegionsOfInterest},
  };
  const std::map<std::string, VkFlags> lists = {{"inputFormats", kInputUsage},
                                                {"outputFormats", kOutputUsage},
                                                {"hintFormats", kHintUsage},
                                                {"costFormats", kCostUsage},
                                                {"globalFlowFormats", kGlobalUsage}};
  const std::string key = assignment.substr(0, assignment.find('='));
  const std::string value = assignment.substr(assignment.find('=') + 1);
  if (numbers.contains(key)) {
    *numbers.at(key) = std::stoul(value);
    return;
  }
  if (!lists.contains(key)) throw std::invalid_argument("no override is named \"" + key + '"');
  auto& formats = p.formats[lists.at(key)];
  formats.clear();
  for (const auto& format : split(value, ':')) formats.push_back(static_cast<VkFormat>(std::stoul(format)));
}

}  // namespace

std::vector<std::string> split(const std::string& list, char separator) {
  std::vector<std::string> parts;
  std::istringstream in(list);
  for (std::string part; std::getline(in, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<VkFormat> Profile::formatsFor(VkFlags usage) const {
  const auto first = formats.find(usage & -usage);
  if (first == formats.end()) return {};
  std::vector<VkFormat> common = first->second;
  for (const auto& entry : formats) {
    if (usage & entry.first) std::erase_if(common, [&](VkFormat format) { return !contains(entry.second, format); });
  }
  return common;
}

std::vector<const char*> Profile::extensions() const {
  std::vector<const char*> names = {VK_KHR_DRIVER_PROPERTIES_EXTENSION_NAME, VK_KHR_TIMELINE_SEMAPHORE_EXTENSION_NAME,
                                    VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME,
                                    VK_KHR_FORMAT_FEATURE_FLAGS_2_EXTENSION_NAME};
  if (extension == Extension::nv) names.push_back(VK_NV_OPTICAL_FLOW_EXTENSION_NAME);
  if (extension == Extension::arm) names.insert(names.end(), {arm::kGraphExtension, arm::kFlowExtension});
  if (extension == Extension::arm && !emulationQuirks) {
    names.insert(names.end(), {arm::kMaintenance5Extension, VK_KHR_DEFERRED_HOST_OPERATIONS_EXTENSION_NAME});
  }
  return names;
}

std::vector<Profile> makeProfiles(const std::string& names, const std::string& overrides) {
  std::vector<Profile> profiles;
  for (const auto& name : split(names, ',')) {
    profiles.push_back(named(name));
    for (const auto& assignment : split(overrides, ',')) applyOverride(profiles.back(), assignment);
  }
  return profiles;
}

}  // namespace testdriver
