import { checkFlags64, implicitVuid, nameOf, refuse, type Vuid } from '../checks.js';
import * as vk from '../generated/constants.js';
import { VkPipelineStageFlagBits2 } from '../generated/enumerations.js';
import { COPY_QUEUE_FLAGS, type Device } from './device.js';

const QUEUE_FLAGS_BY_STAGE: readonly (readonly [bigint, number])[] = [
  [vk.PIPELINE_STAGE_2_COPY_BIT, COPY_QUEUE_FLAGS],
  [vk.PIPELINE_STAGE_2_ALL_TRANSFER_BIT, COPY_QUEUE_FLAGS],
  [vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV, vk.QUEUE_OPTICAL_FLOW_BIT_NV],
  [vk.PIPELINE_STAGE_2_DATA_GRAPH_BIT_ARM, vk.QUEUE_DATA_GRAPH_BIT_ARM],
];

/** Where a stage mask stands, and the queue family that must have its stages. */
export interface StageContext {
  readonly device: Device;
  readonly family: number;
  /** The struct that holds the mask. */
  readonly struct: string;
  /** The rule that the family has the stages. */
  readonly vuid: Vuid;
}

/** Refuses a stage mask with an unknown stage, or one that the queue family or the device's features lack. */
export function checkStageMask(field: string, member: string, value: unknown, context: StageContext): bigint {
  const { device, family, struct, vuid } = context;
  const mask = checkFlags64(`${field}.${member}`, value, VkPipelineStageFlagBits2, implicitVuid(struct, member));
  let flags = device.queueFlags(family);
  if (!device.features.opticalFlow) flags &= ~vk.QUEUE_OPTICAL_FLOW_BIT_NV;
  if (!device.features.dataGraph) flags &= ~vk.QUEUE_DATA_GRAPH_BIT_ARM;
  for (const [stage, needed] of QUEUE_FLAGS_BY_STAGE) {
    if (!(mask & stage) || flags & needed) continue;
    const allowed = `without ${nameOf(VkPipelineStageFlagBits2, stage)}, which queue family ${family} lacks`;
    refuse(`${field}.${member}`, mask, allowed, vuid);
  }
  return mask;
}
