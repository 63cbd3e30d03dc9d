#pragma once

#include "vulkan/generated/vulkan.h"

namespace vkof::vulkan {

// Opens the system's Vulkan loader, which then stays open. Throws a Failure of "loadVulkan" if there is none.
PFN_vkGetInstanceProcAddr openLoader();

}  // namespace vkof::vulkan
