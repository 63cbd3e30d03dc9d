import { vulkanAddon } from '../../addon/vulkan.js';
import { refuse } from '../checks.js';
import { checkImageFormatInfo, type OpticalFlowImageFormatInfo } from '../core/images.js';
import {
  checkPhysicalDevice,
  type PhysicalDevice,
  type PhysicalDeviceOpticalFlowPropertiesNV,
} from '../core/physical-device.js';
import type { FlowCapabilities } from '../flow-create-info.js';

/** The limits and formats of VK_NV_optical_flow. */
export type CapabilitiesNV = FlowCapabilities<PhysicalDeviceOpticalFlowPropertiesNV>;

/** Refuses a device that does not list VK_NV_optical_flow. */
export function capabilitiesNV(physicalDevice: PhysicalDevice): CapabilitiesNV {
  const { opticalFlow, deviceName } = physicalDevice.description.properties;
  return {
    limits: opticalFlow ?? refuse('physicalDevice', deviceName, 'a device with VK_NV_optical_flow'),
    formats: (usage) =>
      physicalDevice.remember(`nv formats ${usage}`, () =>
        vulkanAddon().getOpticalFlowFormats(physicalDevice.native, usage),
      ),
  };
}

/** The formats for a usage, in the driver's order, which is not one of preference. It may be empty. */
export function getPhysicalDeviceOpticalFlowImageFormatsNV(
  physicalDevice: PhysicalDevice,
  opticalFlowImageFormatInfo: OpticalFlowImageFormatInfo,
): { format: number }[] {
  const command = 'vkGetPhysicalDeviceOpticalFlowImageFormatsNV';
  checkPhysicalDevice(command, physicalDevice);
  const usage = checkImageFormatInfo('opticalFlowImageFormatInfo', opticalFlowImageFormatInfo, 'opticalFlow', command);
  return capabilitiesNV(physicalDevice)
    .formats(usage)
    .map((format) => ({ format }));
}
