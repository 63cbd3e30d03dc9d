// The parts of VK_ARM_data_graph and VK_ARM_data_graph_optical_flow that Debian's headers predate, after vk.xml.
#pragma once

#include <vulkan/vulkan_core.h>

namespace testdriver::arm {

constexpr const char* kGraphExtension = "VK_ARM_data_graph";
constexpr const char* kFlowExtension = "VK_ARM_data_graph_optical_flow";
constexpr const char* kMaintenance5Extension = "VK_KHR_maintenance5";

constexpr VkQueueFlags kQueueBit = 0x400;
constexpr VkPipelineStageFlags2 kStage = 0x40000000000;
constexpr VkAccessFlags2 kRead = 0x800000000000;
constexpr VkAccessFlags2 kWrite = 0x1000000000000;
constexpr VkFormatFeatureFlags2 kImageFeature = 0x100000000000000;
constexpr VkFormatFeatureFlags2 kVectorFeature = 0x200000000000000;
constexpr VkFormatFeatureFlags2 kCostFeature = 0x400000000000000;
constexpr auto kBindPoint = static_cast<VkPipelineBindPoint>(1000507000);
constexpr uint32_t kSpirvOperation = 0;
constexpr uint32_t kFlowOperation = 1000631000;
constexpr uint32_t kFlowNode = 1000631000;
constexpr uint64_t kSessionCacheFlag = 0x2;

enum Connection : uint32_t { kInput = 1000631000, kReference, kHint, kFlowVector, kCost };
enum SessionBindPoint : uint32_t { kTransient = 0, kCache = 1000631001 };
enum CreateFlag : uint32_t { kEnableHint = 0x1, kEnableCost = 0x2, kReserved30 = 0x40000000 };
enum ExecuteFlag : uint32_t {
  kDisableTemporalHints = 0x1,
  kInputUnchanged = 0x2,
  kReferenceUnchanged = 0x4,
  kInputIsPreviousReference = 0x8,
  kReferenceIsPreviousInput = 0x10,
};

using Session = struct SessionHandle*;

// The two members that open every extensible structure. They leave no padding for a derived member to reuse.
template <int32_t Type>
struct Header {
  static constexpr auto kType = static_cast<VkStructureType>(Type);
  VkStructureType sType = kType;
  const void* pNext = nullptr;
};

struct GraphFeatures : Header<1000507006> {
  VkBool32 dataGraph, updateAfterBind, specializationConstants, descriptorBuffer, shaderModule;
};
struct FlowFeatures : Header<1000631000> {
  VkBool32 dataGraphOpticalFlow;
};
struct QueueFamilyProperties : Header<1000507018> {
  uint32_t engineType;
  VkBool32 isForeign;
  uint32_t operationType;
  char name[128];
  uint32_t version;
};
struct FlowProperties : Header<1000631001> {
  VkFlags supportedOutputGridSizes, supportedHintGridSizes;
  VkBool32 hintSupported, costSupported;
  uint32_t minWidth, minHeight, maxWidth, maxHeight;
};
struct ImageFormatInfo : Header<1000631003> {
  VkFlags usage;
};
struct ImageFormatProperties : Header<1000631004> {
  VkFormat format;
};
struct FlowCreateInfo : Header<1000631002> {
  uint32_t width, height;
  VkFormat imageFormat, flowVectorFormat, costFormat;
  VkFlags outputGridSize, hintGridSize;
  uint32_t performanceLevel;
  VkFlags flags;
};
struct ResourceLayout : Header<1000631006> {
  VkImageLayout layout;
};
struct ResourceInfo : Header<1000507002> {
  uint32_t descriptorSet, binding, arrayElement;
};
struct NodeConnection : Header<1000631008> {
  uint32_t set, binding, connection;
};
struct SingleNodeCreateInfo : Header<1000631007> {
  uint32_t nodeType, connectionCount;
  const NodeConnection* pConnections;
};
struct EngineCreateInfo : Header<1000507016> {
  uint32_t processingEngineCount;
  const void* pProcessingEngines;
};
struct PipelineCreateInfo : Header<1000507000> {
  uint64_t flags;
  VkPipelineLayout layout;
  uint32_t resourceInfoCount;
  const ResourceInfo* pResourceInfos;
};
struct SessionCreateInfo : Header<1000507001> {
  uint64_t flags;
  VkPipeline dataGraphPipeline;
};
struct BindPointRequirementsInfo : Header<1000507011> {
  Session session;
};
struct BindPointRequirement : Header<1000507012> {
  uint32_t bindPoint, bindPointType, numObjects;
};
struct MemoryRequirementsInfo : Header<1000507004> {
  Session session;
  uint32_t bindPoint, objectIndex;
};
struct BindMemoryInfo : Header<1000507005> {
  Session session;
  uint32_t bindPoint, objectIndex;
  VkDeviceMemory memory;
  VkDeviceSize memoryOffset;
};
struct DispatchInfo : Header<1000507014> {
  uint64_t flags;
};
struct FlowDispatchInfo : Header<1000631005> {
  VkFlags flags;
  uint32_t meanFlowL1NormHint;
};

}  // namespace testdriver::arm
