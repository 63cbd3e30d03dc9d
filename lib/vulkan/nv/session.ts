import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectBytes, expectInteger } from '../../expect.js';
import { checkFlags, checkStruct, checkUint32, refuse } from '../checks.js';
import { checkDevice, checkFeature, type Device, destroyChild } from '../core/device.js';
import { Handle } from '../core/handle.js';
import type { ImageView } from '../core/images.js';
import {
  type CheckedFlowCreateInfo,
  checkFlagSupport,
  checkFlowCreateInfo,
  checkGrid,
  ENABLE_HINT,
  FLOW_CREATE_INFO_MEMBERS,
  type FlowCreateInfo,
  type FlowDialect,
} from '../flow-create-info.js';
import * as vk from '../generated/constants.js';
import {
  VkOpticalFlowGridSizeFlagBitsNV,
  VkOpticalFlowPerformanceLevelNV,
  VkOpticalFlowSessionCreateFlagBitsNV,
} from '../generated/enumerations.js';
import type { CheckedVuid } from '../rules.js';
import { type CapabilitiesNV, capabilitiesNV } from './formats.js';

/** `VkOpticalFlowSessionCreatePrivateDataInfoNV`, whose meaning only NVIDIA knows. */
export interface OpticalFlowSessionCreatePrivateDataInfoNV {
  id: number;
  privateData: Uint8Array;
}

/** `VkOpticalFlowSessionCreateInfoNV`. */
export interface OpticalFlowSessionCreateInfoNV extends FlowCreateInfo {
  /** Chained onto the create info. */
  privateDataInfo?: OpticalFlowSessionCreatePrivateDataInfoNV;
}

/** A `VkOpticalFlowSessionNV`. */
export class OpticalFlowSessionNV extends Handle {
  readonly objectType = 'VkOpticalFlowSessionNV';
  /** @internal The view at each binding point. */
  readonly views = new Map<number, ImageView>();

  /** @internal */
  constructor(
    native: NativeHandle,
    /** @internal */ readonly device: Device,
    /** @internal */ readonly info: CheckedFlowCreateInfo,
  ) {
    super(native, device);
  }
}

const DIALECT: FlowDialect = {
  struct: 'VkOpticalFlowSessionCreateInfoNV',
  levels: VkOpticalFlowPerformanceLevelNV,
  flags: VkOpticalFlowSessionCreateFlagBitsNV,
  vuids: {
    width: 'VUID-VkOpticalFlowSessionCreateInfoNV-width-07581',
    height: 'VUID-VkOpticalFlowSessionCreateInfoNV-height-07582',
    imageFormat: 'VUID-VkOpticalFlowSessionCreateInfoNV-imageFormat-07583',
    flowVectorFormat: 'VUID-VkOpticalFlowSessionCreateInfoNV-flowVectorFormat-07584',
    costFormat: 'VUID-VkOpticalFlowSessionCreateInfoNV-costFormat-07585',
    outputGridSize: 'VUID-VkOpticalFlowSessionCreateInfoNV-outputGridSize-07586',
    hint: 'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07588',
    cost: 'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07589',
  },
};

/** Checks a session's create info against a device's limits. `given` must be the caller's own copy. */
export function checkSessionCreateInfoNV(given: FlowCreateInfo, capabilities: CapabilitiesNV): CheckedFlowCreateInfo {
  const [grids, { limits }, { hintGridSize = 0 }] = [VkOpticalFlowGridSizeFlagBitsNV, capabilities, given];
  checkFlags(
    'createInfo.outputGridSize',
    given.outputGridSize,
    grids,
    'VUID-VkOpticalFlowSessionCreateInfoNV-outputGridSize-parameter',
    'VUID-VkOpticalFlowSessionCreateInfoNV-outputGridSize-requiredbitmask',
  );
  checkFlags(
    'createInfo.hintGridSize',
    hintGridSize,
    grids,
    'VUID-VkOpticalFlowSessionCreateInfoNV-hintGridSize-parameter',
  );
  const info = checkFlowCreateInfo('createInfo', given, capabilities, DIALECT);

  const needs = (flag: number, supported: boolean, vuid: CheckedVuid): void =>
    checkFlagSupport('createInfo.flags', info.flags, flag, DIALECT.flags, supported, vuid);
  needs(
    vk.OPTICAL_FLOW_SESSION_CREATE_ENABLE_GLOBAL_FLOW_BIT_NV,
    limits.globalFlowSupported,
    'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07590',
  );
  needs(
    vk.OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV,
    limits.maxNumRegionsOfInterest > 0,
    'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07591',
  );
  needs(
    vk.OPTICAL_FLOW_SESSION_CREATE_BOTH_DIRECTIONS_BIT_NV,
    limits.bidirectionalFlowSupported,
    'VUID-VkOpticalFlowSessionCreateInfoNV-flags-07592',
  );

  // NVIDIA's driver has failed on a hint grid without hints, which the spec allows.
  if (!(info.flags & ENABLE_HINT)) return { ...info, hintGridSize: 0 };
  const field = 'createInfo.hintGridSize';
  checkGrid(
    field,
    hintGridSize,
    limits.supportedHintGridSizes,
    'VUID-VkOpticalFlowSessionCreateInfoNV-hintGridSize-07587',
  );
  // This rule is from NVIDIA's documents, not from the spec.
  if (hintGridSize < info.outputGridSize)
    refuse(field, hintGridSize, `at least the output grid, ${info.outputGridSize}`);
  return info;
}

function checkPrivateData(given: OpticalFlowSessionCreatePrivateDataInfoNV): OpticalFlowSessionCreatePrivateDataInfoNV {
  const field = 'createInfo.privateDataInfo';
  const vuid: CheckedVuid = 'VUID-VkOpticalFlowSessionCreatePrivateDataInfoNV-pPrivateData-parameter';
  const info = checkStruct(field, given, ['id', 'privateData']);
  checkUint32(`${field}.id`, info.id);
  const { length } = expectBytes(`${field}.privateData`, info.privateData, vuid);
  expectInteger(`${field}.privateData.length`, length, 1, 2 ** 24, vuid);
  return info;
}

/** Creates a session on a device that has `enabledFeatures.opticalFlow`. */
export function createOpticalFlowSessionNV(
  device: Device,
  createInfo: OpticalFlowSessionCreateInfoNV,
): OpticalFlowSessionNV {
  checkFeature(checkDevice('vkCreateOpticalFlowSessionNV', device), 'opticalFlow');
  const { privateDataInfo, ...given } = checkStruct(
    'createInfo',
    createInfo,
    [...FLOW_CREATE_INFO_MEMBERS, 'privateDataInfo'],
    'VUID-vkCreateOpticalFlowSessionNV-pCreateInfo-parameter',
  );
  const info = checkSessionCreateInfoNV(given, capabilitiesNV(device.physicalDevice));
  const privateData = privateDataInfo === undefined ? undefined : checkPrivateData(privateDataInfo);
  return new OpticalFlowSessionNV(
    vulkanAddon().createOpticalFlowSession(device.native, info, privateData),
    device,
    info,
  );
}

/** Destroys a session. */
export function destroyOpticalFlowSessionNV(device: Device, session: OpticalFlowSessionNV): void {
  destroyChild('vkDestroyOpticalFlowSessionNV', device, 'session', session, OpticalFlowSessionNV);
}
