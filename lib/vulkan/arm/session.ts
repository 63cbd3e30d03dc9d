import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectArray, expectInteger } from '../../expect.js';
import { checkFlags64, checkStruct, implicitVuid, refuse } from '../checks.js';
import { checkDevice, type Device, destroyChild } from '../core/device.js';
import { checkHandle, checkOwner, Handle } from '../core/handle.js';
import { allocateAndBind, type MemoryRequirements } from '../core/memory.js';
import * as vk from '../generated/constants.js';
import { VkDataGraphPipelineSessionCreateFlagBitsARM } from '../generated/enumerations.js';
import { Pipeline } from './pipeline.js';

/** `VkDataGraphPipelineSessionCreateInfoARM`. */
export interface DataGraphPipelineSessionCreateInfoARM {
  dataGraphPipeline: Pipeline;
  /** Default: the optical-flow cache flag, without which Arm's own implementation fails. */
  flags?: bigint;
}

/** `VkDataGraphPipelineSessionBindPointRequirementARM`. */
export interface DataGraphPipelineSessionBindPointRequirementARM {
  bindPoint: number;
  bindPointType: number;
  numObjects: number;
}

/** One of the pieces of memory that a session needs. */
export interface DataGraphPipelineSessionMemoryInfoARM {
  session: DataGraphPipelineSessionARM;
  bindPoint: number;
  /** Default 0. */
  objectIndex?: number;
}

/** A `VkDataGraphPipelineSessionARM`. */
export class DataGraphPipelineSessionARM extends Handle {
  readonly objectType = 'VkDataGraphPipelineSessionARM';
  /** @internal Undefined until they have been asked for. */
  requirements?: readonly DataGraphPipelineSessionBindPointRequirementARM[];
  /** @internal The pieces of memory that are bound, as "bindPoint objectIndex". */
  readonly bound = new Set<string>();

  /** @internal */
  constructor(
    native: NativeHandle,
    /** @internal */ readonly pipeline: Pipeline,
    /** @internal */ readonly flags: bigint,
  ) {
    super(native, pipeline);
  }

  /** @internal */
  get hasAllMemory(): boolean {
    const memory = this.requirements?.filter(({ bindPointType }) => bindPointType === MEMORY);
    return memory?.reduce((count, { numObjects }) => count + numObjects, 0) === this.bound.size;
  }
}

const MEMORY = vk.DATA_GRAPH_PIPELINE_SESSION_BIND_POINT_TYPE_MEMORY_ARM;

/** Creates a session. Its memory must be bound before a dispatch. */
export function createDataGraphPipelineSessionARM(
  device: Device,
  createInfo: DataGraphPipelineSessionCreateInfoARM,
): DataGraphPipelineSessionARM {
  const [command, struct] = ['vkCreateDataGraphPipelineSessionARM', 'VkDataGraphPipelineSessionCreateInfoARM'];
  checkDevice(command, device);
  const { dataGraphPipeline, flags = vk.DATA_GRAPH_PIPELINE_SESSION_CREATE_OPTICAL_FLOW_CACHE_BIT_ARM } = checkStruct(
    'createInfo',
    createInfo,
    ['dataGraphPipeline', 'flags'],
    implicitVuid(command, 'pCreateInfo'),
  );
  const field = 'createInfo.dataGraphPipeline';
  checkOwner(field, checkHandle(field, dataGraphPipeline, Pipeline, implicitVuid(struct, 'dataGraphPipeline')), device);
  checkFlags64('createInfo.flags', flags, VkDataGraphPipelineSessionCreateFlagBitsARM, implicitVuid(struct, 'flags'));
  const native = vulkanAddon().createDataGraphSession(dataGraphPipeline.native, flags);
  return new DataGraphPipelineSessionARM(native, dataGraphPipeline, flags);
}

/** Destroys a session and frees its memory. */
export function destroyDataGraphPipelineSessionARM(device: Device, session: DataGraphPipelineSessionARM): void {
  destroyChild('vkDestroyDataGraphPipelineSessionARM', device, 'session', session, DataGraphPipelineSessionARM);
}

function requirementsOf(
  device: Device,
  field: string,
  session: DataGraphPipelineSessionARM,
): readonly DataGraphPipelineSessionBindPointRequirementARM[] {
  checkOwner(field, checkHandle(field, session, DataGraphPipelineSessionARM), device);
  session.requirements ??= vulkanAddon().getDataGraphBindPoints(session.native);
  return session.requirements;
}

/** The bind points of a session, and how many objects each needs. */
export function getDataGraphPipelineSessionBindPointRequirementsARM(
  device: Device,
  info: { session: DataGraphPipelineSessionARM },
): DataGraphPipelineSessionBindPointRequirementARM[] {
  const command = 'vkGetDataGraphPipelineSessionBindPointRequirementsARM';
  checkDevice(command, device);
  const { session } = checkStruct('info', info, ['session'], implicitVuid(command, 'pInfo'));
  return structuredClone([...requirementsOf(device, 'info.session', session)]);
}

function checkMemoryInfo(
  device: Device,
  field: string,
  given: DataGraphPipelineSessionMemoryInfoARM,
): Required<DataGraphPipelineSessionMemoryInfoARM> {
  const { session, bindPoint, objectIndex = 0 } = checkStruct(field, given, ['session', 'bindPoint', 'objectIndex']);
  const needed = requirementsOf(device, `${field}.session`, session).find(
    (item) => item.bindPoint === bindPoint && item.bindPointType === MEMORY,
  );
  if (!needed) refuse(`${field}.bindPoint`, bindPoint, 'a bind point at which the session needs memory');
  expectInteger(`${field}.objectIndex`, objectIndex, 0, needed.numObjects - 1);
  return { session, bindPoint, objectIndex };
}

/** The size and types of one piece of a session's memory. */
export function getDataGraphPipelineSessionMemoryRequirementsARM(
  device: Device,
  info: DataGraphPipelineSessionMemoryInfoARM,
): MemoryRequirements {
  checkDevice('vkGetDataGraphPipelineSessionMemoryRequirementsARM', device);
  const { session, bindPoint, objectIndex } = checkMemoryInfo(device, 'info', info);
  return vulkanAddon().getDataGraphMemoryRequirements(session.native, bindPoint, objectIndex);
}

/** Allocates and binds pieces of sessions' memory. Each is private to its session, and is bound in a call of its own. */
export function bindDataGraphPipelineSessionMemoryARM(
  device: Device,
  bindInfos: readonly DataGraphPipelineSessionMemoryInfoARM[],
): void {
  const command = 'vkBindDataGraphPipelineSessionMemoryARM';
  checkDevice(command, device);
  const addon = vulkanAddon();
  expectArray('bindInfos', bindInfos, implicitVuid(command, 'pBindInfos')).forEach((given, index) => {
    const { session, bindPoint, objectIndex } = checkMemoryInfo(device, `bindInfos[${index}]`, given);
    const piece = `${bindPoint} ${objectIndex}`;
    if (session.bound.has(piece)) refuse(`bindInfos[${index}]`, given, 'a piece of memory that is not bound yet');
    const { size, memoryTypeBits } = addon.getDataGraphMemoryRequirements(session.native, bindPoint, objectIndex);
    // An allocation may not be empty, even where the need is.
    allocateAndBind(device, { size: Math.max(size, 1), memoryTypeBits }, 'device', (memory) =>
      addon.bindDataGraphMemory(session.native, bindPoint, objectIndex, memory),
    );
    session.bound.add(piece);
  });
}
