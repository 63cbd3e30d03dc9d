import { checkOpticalFlowCreateInfoARM } from '../../vulkan/arm/pipeline-info.js';
import { capabilitiesARM } from '../../vulkan/arm/queries.js';
import { ROLES } from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import { driverFault, type FlowExtension, type Obstacle } from '../gpu/extension.js';
import { createPass, isWritten } from './pass.js';

const TRANSFER_USAGE = vk.IMAGE_USAGE_TRANSFER_SRC_BIT | vk.IMAGE_USAGE_TRANSFER_DST_BIT;

/** VK_ARM_data_graph_optical_flow on a device that lists it. */
export function findArmExtension(physical: vk.PhysicalDevice): FlowExtension | Obstacle {
  const { dataGraph, dataGraphOpticalFlow } = vk.getPhysicalDeviceFeatures(physical);
  if (!dataGraph || !dataGraphOpticalFlow) {
    return driverFault('it lists VK_ARM_data_graph_optical_flow, but its dataGraphOpticalFlow feature is off');
  }
  // The queue bit alone proves nothing, as a family may offer other operations only.
  const offers = vk
    .getPhysicalDeviceQueueFamilyProperties(physical)
    .map((_, family) => capabilitiesARM(physical, family));
  const capabilities = offers.find(Boolean);
  if (!capabilities) return driverFault('none of its queue families offers optical flow on the default engine');
  return {
    backend: 'arm',
    features: { dataGraphOpticalFlow: true },
    queueFamily: offers.indexOf(capabilities),
    capabilities,
    native: { backward: false, globalFlow: false, maxRegions: 0 },
    stage: vk.PIPELINE_STAGE_2_DATA_GRAPH_BIT_ARM,
    readAccess: vk.ACCESS_2_DATA_GRAPH_READ_BIT_ARM,
    writeAccess: vk.ACCESS_2_DATA_GRAPH_WRITE_BIT_ARM,
    oneAtATime: true,
    nativeFlags: () => 0,
    check: (info) => checkOpticalFlowCreateInfoARM('createInfo', info, capabilities),
    imageUsage: (role) => ({
      usage: TRANSFER_USAGE | (isWritten(role) ? vk.IMAGE_USAGE_STORAGE_BIT : vk.IMAGE_USAGE_SAMPLED_BIT),
      dataGraphOpticalFlowImageFormatInfo: { usage: ROLES[role] },
    }),
    createPass,
  };
}
