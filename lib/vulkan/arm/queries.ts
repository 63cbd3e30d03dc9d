import { isDeepStrictEqual } from 'node:util';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectInteger, expectObject } from '../../expect.js';
import { implicitVuid, refuse } from '../checks.js';
import { checkImageFormatInfo, type OpticalFlowImageFormatInfo } from '../core/images.js';
import { checkPhysicalDevice, type FlowLimits, type PhysicalDevice } from '../core/physical-device.js';
import type { FlowCapabilities } from '../flow-create-info.js';
import * as vk from '../generated/constants.js';
import type { CheckedVuid } from '../rules.js';

/** `VkQueueFamilyDataGraphPropertiesARM`: one operation that a queue family offers, and the engine that runs it. */
export interface QueueFamilyDataGraphPropertiesARM {
  engine: { type: number; isForeign: boolean };
  operation: { operationType: number; name: string; version: number };
}

type Entry = QueueFamilyDataGraphPropertiesARM;

function entriesOf(physical: PhysicalDevice, family: number): readonly Entry[] {
  const { extensions, queueFamilies, properties } = physical.description;
  if (!extensions.includes('VK_ARM_data_graph'))
    refuse('physicalDevice', properties.deviceName, 'a device with VK_ARM_data_graph');
  expectInteger('queueFamilyIndex', family, 0, queueFamilies.length - 1);
  if (!(queueFamilies[family].queueFlags & vk.QUEUE_DATA_GRAPH_BIT_ARM)) return [];
  return physical.remember(`operations ${family}`, () =>
    vulkanAddon().getDataGraphOperations<Entry>(physical.native, family),
  );
}

// The version is not compared: the spec says 1, and Arm's own implementation says 0.
function isOpticalFlow({ operation }: Entry): boolean {
  return (
    operation?.operationType === vk.PHYSICAL_DEVICE_DATA_GRAPH_OPERATION_TYPE_OPTICAL_FLOW_ARM &&
    operation.name === 'OpticalFlow'
  );
}

function capabilitiesOf(physical: PhysicalDevice, family: number, entry: Entry): FlowCapabilities {
  const addon = vulkanAddon();
  const key = `${family} ${JSON.stringify(entry)}`;
  return {
    get limits(): FlowLimits {
      return physical.remember(`arm limits ${key}`, () =>
        addon.getDataGraphFlowLimits<FlowLimits>(physical.native, family, entry),
      );
    },
    formats(usage: number): readonly number[] {
      // Arm's implementation answers for one usage bit at a time.
      const lists = [1, 2, 4, 8]
        .filter((bit) => usage & bit)
        .map((bit) =>
          physical.remember(`arm formats ${key} ${bit}`, () =>
            addon.getDataGraphFlowFormats(physical.native, family, entry, bit),
          ),
        );
      return lists.reduce((common, list) => common.filter((format) => list.includes(format)));
    },
  };
}

/** The limits and formats of optical flow on a family's default engine, if it has that. Other engines are not on offer. */
export function capabilitiesARM(physical: PhysicalDevice, family: number): FlowCapabilities | undefined {
  const entry = entriesOf(physical, family).find(
    (candidate) =>
      isOpticalFlow(candidate) &&
      candidate.engine.type === vk.PHYSICAL_DEVICE_DATA_GRAPH_PROCESSING_ENGINE_TYPE_DEFAULT_ARM &&
      !candidate.engine.isForeign,
  );
  return entry && capabilitiesOf(physical, family, entry);
}

const ENTRY_FIELD = 'queueFamilyDataGraphProperties';

function findListed(physical: PhysicalDevice, family: number, entry: Entry, vuid?: CheckedVuid): Entry {
  const listed = entriesOf(physical, family).find((candidate) => isDeepStrictEqual(candidate, entry));
  return listed ?? refuse(ENTRY_FIELD, entry, `an entry that this device lists for queue family ${family}`, vuid);
}

function checkOpticalFlow(entry: Entry, vuid: CheckedVuid): void {
  if (!isOpticalFlow(entry))
    refuse(`${ENTRY_FIELD}.operation`, entry.operation, 'the optical-flow operation, OpticalFlow', vuid);
}

/** The operations that a queue family offers. */
export function getPhysicalDeviceQueueFamilyDataGraphPropertiesARM(
  physicalDevice: PhysicalDevice,
  queueFamilyIndex: number,
): QueueFamilyDataGraphPropertiesARM[] {
  checkPhysicalDevice('vkGetPhysicalDeviceQueueFamilyDataGraphPropertiesARM', physicalDevice);
  return structuredClone([...entriesOf(physicalDevice, queueFamilyIndex)]);
}

/** The `VkQueueFamilyDataGraphOpticalFlowPropertiesARM` of a family's optical-flow entry. */
export function getPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM(
  physicalDevice: PhysicalDevice,
  queueFamilyIndex: number,
  queueFamilyDataGraphProperties: QueueFamilyDataGraphPropertiesARM,
): FlowLimits {
  const command = 'vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM';
  checkPhysicalDevice(command, physicalDevice);
  expectObject(ENTRY_FIELD, queueFamilyDataGraphProperties, implicitVuid(command, 'pQueueFamilyDataGraphProperties'));
  const entry = findListed(
    physicalDevice,
    queueFamilyIndex,
    queueFamilyDataGraphProperties,
    `VUID-${command}-pQueueFamilyDataGraphProperties-09957`,
  );
  checkOpticalFlow(entry, `VUID-${command}-pProperties-09958`);
  return { ...capabilitiesOf(physicalDevice, queueFamilyIndex, entry).limits };
}

/** The formats that suit every bit of a usage, in the driver's order. It may be empty. */
export function getPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM(
  physicalDevice: PhysicalDevice,
  queueFamilyIndex: number,
  queueFamilyDataGraphProperties: QueueFamilyDataGraphPropertiesARM,
  opticalFlowImageFormatInfo: OpticalFlowImageFormatInfo,
): { format: number }[] {
  const command = 'vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM';
  checkPhysicalDevice(command, physicalDevice);
  expectObject(ENTRY_FIELD, queueFamilyDataGraphProperties, implicitVuid(command, 'pQueueFamilyDataGraphProperties'));
  checkOpticalFlow(queueFamilyDataGraphProperties, `VUID-${command}-pQueueFamilyDataGraphProperties-09965`);
  const entry = findListed(physicalDevice, queueFamilyIndex, queueFamilyDataGraphProperties);
  const usage = checkImageFormatInfo(
    'opticalFlowImageFormatInfo',
    opticalFlowImageFormatInfo,
    'dataGraphOpticalFlow',
    command,
  );
  return capabilitiesOf(physicalDevice, queueFamilyIndex, entry)
    .formats(usage)
    .map((format) => ({ format }));
}
