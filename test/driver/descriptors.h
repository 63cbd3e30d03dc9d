// Descriptor sets, as far as a data-graph pipeline on images needs them.
#pragma once

#include "engine.h"

namespace testdriver {

using DescriptorTypes = std::map<uint32_t, VkDescriptorType>;  // By binding.

struct PipelineLayout : Object {
  static constexpr const char* kKind = "VkPipelineLayout";
  std::vector<DescriptorTypes> sets;
  bool hasPushConstants = false;
};

struct DescriptorSet : Object {
  static constexpr const char* kKind = "VkDescriptorSet";
  std::shared_ptr<Object> pool;
  DescriptorTypes types;
  std::map<uint32_t, Binding> images;
  uint64_t updates = 0;
};

}  // namespace testdriver
