import { type CheckedFlowCreateInfo, ROLES } from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import { capabilitiesNV } from '../../vulkan/nv/formats.js';
import { checkSessionCreateInfoNV } from '../../vulkan/nv/session.js';
import { LAYOUT } from '../gpu/barriers.js';
import { driverFault, type FlowExtension, type Obstacle, type Pass, type PassViews } from '../gpu/extension.js';
import type { Scope } from '../gpu/scope.js';
import { alignRegions } from './regions.js';

const BINDING_POINTS: Readonly<Record<keyof PassViews, number>> = {
  input: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV,
  reference: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_REFERENCE_NV,
  hint: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_HINT_NV,
  flow: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_FLOW_VECTOR_NV,
  backwardFlow: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_BACKWARD_FLOW_VECTOR_NV,
  cost: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_COST_NV,
  backwardCost: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_BACKWARD_COST_NV,
  globalFlow: vk.OPTICAL_FLOW_SESSION_BINDING_POINT_GLOBAL_FLOW_NV,
};

// NVIDIA's own sample gives every image this usage.
const IMAGE_USAGE = vk.IMAGE_USAGE_TRANSFER_SRC_BIT | vk.IMAGE_USAGE_TRANSFER_DST_BIT | vk.IMAGE_USAGE_SAMPLED_BIT;

function createPass(scope: Scope, info: CheckedFlowCreateInfo, views: PassViews, maxRegions: number): Pass {
  const session = scope.own(vk.createOpticalFlowSessionNV(scope.device, info), vk.destroyOpticalFlowSessionNV);
  for (const [binding, point] of Object.entries(BINDING_POINTS)) {
    const view = views[binding as keyof PassViews];
    if (view) vk.bindOpticalFlowSessionImageNV(scope.device, session, point, view, LAYOUT);
  }
  const takesRegions = info.flags & vk.OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV;
  return (request) => {
    const aligned =
      takesRegions && request.regions ? alignRegions(request.regions, info, info.outputGridSize, maxRegions) : [];
    const executeInfo = {
      flags: request.temporalHints ? 0 : vk.OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV,
      regions: aligned.map(({ x, y, width, height }) => ({ offset: { x, y }, extent: { width, height } })),
    };
    return {
      key: `${executeInfo.flags}${aligned.length > 0 ? JSON.stringify(aligned) : ''}`,
      record: (commands) => vk.cmdOpticalFlowExecuteNV(commands, session, executeInfo),
    };
  };
}

/** VK_NV_optical_flow on a device that lists it. Some list it and cannot do it, so nothing is taken for granted. */
export function findNvidiaExtension(physical: vk.PhysicalDevice): FlowExtension | Obstacle {
  if (!vk.getPhysicalDeviceFeatures(physical).opticalFlow) {
    return driverFault('it lists VK_NV_optical_flow, but its opticalFlow feature is off');
  }
  const families = vk.getPhysicalDeviceQueueFamilyProperties(physical);
  const queueFamily = families.findIndex(
    ({ queueFlags, queueCount }) => queueFlags & vk.QUEUE_OPTICAL_FLOW_BIT_NV && queueCount > 0,
  );
  if (queueFamily < 0) return driverFault('it lists VK_NV_optical_flow, but has no optical-flow queue');

  const capabilities = capabilitiesNV(physical);
  const { bidirectionalFlowSupported, globalFlowSupported, maxNumRegionsOfInterest } = capabilities.limits;
  const native = {
    backward: bidirectionalFlowSupported,
    globalFlow: globalFlowSupported,
    maxRegions: maxNumRegionsOfInterest,
  };
  return {
    backend: 'nvidia',
    features: { opticalFlow: true },
    queueFamily,
    capabilities,
    native,
    stage: vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV,
    readAccess: vk.ACCESS_2_OPTICAL_FLOW_READ_BIT_NV,
    writeAccess: vk.ACCESS_2_OPTICAL_FLOW_WRITE_BIT_NV,
    oneAtATime: false,
    nativeFlags: ({ backward, globalFlow, allowRegions }) =>
      (backward && native.backward ? vk.OPTICAL_FLOW_SESSION_CREATE_BOTH_DIRECTIONS_BIT_NV : 0) |
      (globalFlow && native.globalFlow ? vk.OPTICAL_FLOW_SESSION_CREATE_ENABLE_GLOBAL_FLOW_BIT_NV : 0) |
      (allowRegions && native.maxRegions > 0 ? vk.OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV : 0),
    check: (info) => checkSessionCreateInfoNV(info, capabilities),
    imageUsage: (role) => ({ usage: IMAGE_USAGE, opticalFlowImageFormatInfo: { usage: ROLES[role] } }),
    createPass: async (scope, info, views) => createPass(scope, info, views, native.maxRegions),
  };
}
