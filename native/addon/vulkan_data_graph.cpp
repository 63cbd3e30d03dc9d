#include "addon/vulkan_exports.h"
#include "vulkan/data_graph_arm.h"

namespace vkof::addon {

namespace {

using vulkan::CommandBuffer;
using vulkan::DataGraphPipeline;
using vulkan::DataGraphSession;
using vulkan::DescriptorSet;
using vulkan::DescriptorSetLayout;
using vulkan::Device;
using vulkan::PhysicalDevice;
using vulkan::PipelineLayout;
using BindPoint = VkDataGraphPipelineSessionBindPointARM;

Napi::Object fromOperation(Napi::Env env, const VkQueueFamilyDataGraphPropertiesARM& properties) {
  auto engine = Napi::Object::New(env);
  engine.Set("type", static_cast<uint32_t>(properties.engine.type));
  engine.Set("isForeign", properties.engine.isForeign != 0);
  auto operation = Napi::Object::New(env);
  operation.Set("operationType", static_cast<uint32_t>(properties.operation.operationType));
  operation.Set("name", static_cast<const char*>(properties.operation.name));
  operation.Set("version", properties.operation.version);
  auto object = Napi::Object::New(env);
  object.Set("engine", engine);
  object.Set("operation", operation);
  return object;
}

VkQueueFamilyDataGraphPropertiesARM toOperation(const Napi::Value& value) {
  const auto engine = toObject(toObject(value).Get("engine"));
  const auto operation = toObject(toObject(value).Get("operation"));
  VkQueueFamilyDataGraphPropertiesARM properties{VK_STRUCTURE_TYPE_QUEUE_FAMILY_DATA_GRAPH_PROPERTIES_ARM};
  properties.engine.type = toEnum<VkPhysicalDeviceDataGraphProcessingEngineTypeARM>(engine.Get("type"));
  properties.engine.isForeign = engine.Get("isForeign").ToBoolean() ? VK_TRUE : VK_FALSE;
  properties.operation.operationType =
      toEnum<VkPhysicalDeviceDataGraphOperationTypeARM>(operation.Get("operationType"));
  operation.Get("name").ToString().Utf8Value().copy(properties.operation.name, sizeof properties.operation.name - 1);
  properties.operation.version = toUint32(operation.Get("version"));
  return properties;
}

vulkan::DataGraphResource toResource(const Napi::Value& value) {
  const auto object = toObject(value);
  return {toUint32(object.Get("descriptorSet")), toUint32(object.Get("binding")),
          toEnum<VkImageLayout>(object.Get("layout"))};
}

VkDataGraphPipelineSingleNodeConnectionARM toConnection(const Napi::Value& value) {
  const auto object = toObject(value);
  return {.sType = VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_SINGLE_NODE_CONNECTION_ARM,
          .set = toUint32(object.Get("set")),
          .binding = toUint32(object.Get("binding")),
          .connection = toEnum<VkDataGraphPipelineNodeConnectionTypeARM>(object.Get("connection"))};
}

Napi::Value createPipeline(Call call) {
  const auto object = toObject(call[1]);
  const vulkan::DataGraphPipelineConfig config{
      .layout = unwrap<PipelineLayout>(call[0]),
      .resources = toVector(object.Get("resources"), toResource),
      .nodeType = toEnum<VkDataGraphPipelineNodeTypeARM>(object.Get("nodeType")),
      .connections = toVector(object.Get("connections"), toConnection),
      .opticalFlow = toFlowCreateInfo<VkDataGraphPipelineOpticalFlowCreateInfoARM>(
          VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_OPTICAL_FLOW_CREATE_INFO_ARM, object.Get("opticalFlow"))};
  return wrapLater(call.Env(), [config] { return std::make_shared<DataGraphPipeline>(config); });
}

Napi::Value getBindPoints(Call call) {
  return toArray(call.Env(), unwrap<DataGraphSession>(call[0])->bindPoints(), [&](const auto& requirement) {
    auto object = Napi::Object::New(call.Env());
    object.Set("bindPoint", static_cast<uint32_t>(requirement.bindPoint));
    object.Set("bindPointType", static_cast<uint32_t>(requirement.bindPointType));
    object.Set("numObjects", requirement.numObjects);
    return object;
  });
}

void dispatch(Call call) {
  std::optional<VkDataGraphPipelineOpticalFlowDispatchInfoARM> opticalFlow;
  if (!isAbsent(call[2])) {
    const auto object = toObject(call[2]);
    opticalFlow = {VK_STRUCTURE_TYPE_DATA_GRAPH_PIPELINE_OPTICAL_FLOW_DISPATCH_INFO_ARM, nullptr,
                   toUint32(object.Get("flags")), toUint32(object.Get("meanFlowL1NormHint"))};
  }
  recordDispatch(*unwrap<CommandBuffer>(call[0]), unwrap<DataGraphSession>(call[1]), opticalFlow);
}

void defineDescriptorFunctions(Napi::Object exports) {
  define(exports, "createDescriptorSetLayout", [](Call call) {
    vulkan::DescriptorTypes types;
    for (const auto& binding : toVector(call[1], toObject)) {
      types[toUint32(binding.Get("binding"))] = toEnum<VkDescriptorType>(binding.Get("descriptorType"));
    }
    return wrapNew<DescriptorSetLayout>(call.Env(), unwrap<Device>(call[0]), types);
  });
  define(exports, "createPipelineLayout", [](Call call) {
    return wrapNew<PipelineLayout>(call.Env(), unwrap<Device>(call[0]), toVector(call[1], unwrap<DescriptorSetLayout>));
  });
  define(exports, "allocateDescriptorSet",
         [](Call call) { return wrapNew<DescriptorSet>(call.Env(), unwrap<DescriptorSetLayout>(call[0])); });
  define(exports, "writeDescriptor", [](Call call) {
    unwrap<DescriptorSet>(call[0])->write(toUint32(call[1]), unwrap<vulkan::ImageView>(call[2]),
                                          toEnum<VkImageLayout>(call[3]));
  });
  define(exports, "cmdBindDescriptorSets", [](Call call) {
    recordBindDescriptorSets(*unwrap<CommandBuffer>(call[0]), unwrap<PipelineLayout>(call[1]), toUint32(call[2]),
                             toVector(call[3], unwrap<DescriptorSet>));
  });
}

}  // namespace

void defineDataGraphFunctions(Napi::Object exports) {
  defineDescriptorFunctions(exports);
  define(exports, "getDataGraphOperations", [](Call call) {
    return toArray(call.Env(), dataGraphOperations(*unwrap<PhysicalDevice>(call[0]), toUint32(call[1])),
                   [&](const auto& operation) { return fromOperation(call.Env(), operation); });
  });
  define(exports, "getDataGraphFlowLimits", [](Call call) {
    return fromFlowLimits(
        call.Env(), dataGraphFlowLimits(*unwrap<PhysicalDevice>(call[0]), toUint32(call[1]), toOperation(call[2])));
  });
  define(exports, "getDataGraphFlowFormats", [](Call call) {
    return fromFormats(call.Env(), dataGraphFlowFormats(*unwrap<PhysicalDevice>(call[0]), toUint32(call[1]),
                                                        toOperation(call[2]), toUint32(call[3])));
  });

  define(exports, "createDataGraphPipeline", createPipeline);
  define(exports, "createDataGraphSession", [](Call call) {
    return wrapNew<DataGraphSession>(call.Env(), unwrap<DataGraphPipeline>(call[0]), toUint64(call[1]));
  });
  define(exports, "getDataGraphBindPoints", getBindPoints);
  define(exports, "getDataGraphMemoryRequirements", [](Call call) {
    return fromRequirements(
        call.Env(), unwrap<DataGraphSession>(call[0])->requirements(toEnum<BindPoint>(call[1]), toUint32(call[2])));
  });
  define(exports, "bindDataGraphMemory", [](Call call) {
    unwrap<DataGraphSession>(call[0])->bind(toEnum<BindPoint>(call[1]), toUint32(call[2]),
                                            unwrap<vulkan::Memory>(call[3]));
  });
  define(exports, "cmdBindDataGraphPipeline",
         [](Call call) { recordBindPipeline(*unwrap<CommandBuffer>(call[0]), unwrap<DataGraphPipeline>(call[1])); });
  define(exports, "cmdDispatchDataGraph", dispatch);
}

}  // namespace vkof::addon
