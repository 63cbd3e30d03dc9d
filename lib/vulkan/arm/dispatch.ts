import { vulkanAddon } from '../../addon/vulkan.js';
import { expectInteger } from '../../expect.js';
import { checkEnum, checkFlags, checkStruct, checkUint32, implicitVuid, refuse } from '../checks.js';
import { type CommandBuffer, checkRecorded, checkRecording } from '../core/command-buffers.js';
import { checkIdle, Handle } from '../core/handle.js';
import type { ImageView } from '../core/images.js';
import { checkLayoutAmong } from '../core/layouts.js';
import { checkImageRole, checkImageShape } from '../flow-create-info.js';
import * as vk from '../generated/constants.js';
import { VkDataGraphOpticalFlowExecuteFlagBitsARM, VkPipelineBindPoint } from '../generated/enumerations.js';
import type { CheckedVuid } from '../rules.js';
import { checkSetList, DescriptorSet, PipelineLayout } from './descriptors.js';
import { Pipeline } from './pipeline.js';
import { capabilitiesARM } from './queries.js';
import { DataGraphPipelineSessionARM } from './session.js';

/** `VkDataGraphPipelineOpticalFlowDispatchInfoARM`. */
export interface DataGraphPipelineOpticalFlowDispatchInfoARM {
  flags?: number;
  /** The expected mean of |x| + |y| in pixels; 0, the default, for no hint. */
  meanFlowL1NormHint?: number;
}

/** `VkDataGraphPipelineDispatchInfoARM`. */
export interface DataGraphPipelineDispatchInfoARM {
  /** Chained onto the dispatch info. */
  opticalFlowDispatchInfo?: DataGraphPipelineOpticalFlowDispatchInfoARM;
}

const LAYOUT_VUID: CheckedVuid = 'VUID-vkCmdDispatchDataGraphARM-nodeType-09981';

function checkGraphRecording(command: string, commandBuffer: CommandBuffer): void {
  checkRecording(command, commandBuffer, vk.QUEUE_DATA_GRAPH_BIT_ARM);
  const { device, family } = commandBuffer.pool;
  if (!capabilitiesARM(device.physicalDevice, family)) {
    refuse('commandBuffer', commandBuffer, 'from a pool whose queue family offers optical flow');
  }
}

/** Binds an optical-flow pipeline at `PIPELINE_BIND_POINT_DATA_GRAPH_ARM`. */
export function cmdBindPipeline(commandBuffer: CommandBuffer, pipelineBindPoint: number, pipeline: Pipeline): void {
  const command = 'vkCmdBindPipeline';
  checkGraphRecording(command, commandBuffer);
  checkEnum('pipelineBindPoint', pipelineBindPoint, VkPipelineBindPoint);
  checkRecorded(command, commandBuffer, 'pipeline', pipeline, Pipeline);
  vulkanAddon().cmdBindDataGraphPipeline(commandBuffer.native, pipeline.native);
  commandBuffer.use(pipeline);
  commandBuffer.boundPipeline = pipeline;
}

/** Binds descriptor sets at `PIPELINE_BIND_POINT_DATA_GRAPH_ARM`. */
export function cmdBindDescriptorSets(
  commandBuffer: CommandBuffer,
  pipelineBindPoint: number,
  layout: PipelineLayout,
  firstSet: number,
  descriptorSets: readonly DescriptorSet[],
): void {
  const command = 'vkCmdBindDescriptorSets';
  checkGraphRecording(command, commandBuffer);
  checkEnum('pipelineBindPoint', pipelineBindPoint, VkPipelineBindPoint);
  checkRecorded(command, commandBuffer, 'layout', layout, PipelineLayout);
  checkUint32('firstSet', firstSet);
  const sets = checkSetList('descriptorSets', descriptorSets, DescriptorSet, commandBuffer.pool.device);
  sets.forEach((set, index) => {
    if (set.layout === layout.setLayouts[firstSet + index]) return;
    refuse(`descriptorSets[${index}]`, set, `allocated with the pipeline layout's set layout ${firstSet + index}`);
  });
  vulkanAddon().cmdBindDescriptorSets(
    commandBuffer.native,
    layout.native,
    firstSet,
    sets.map((set) => set.native),
  );
  commandBuffer.use(layout, ...sets);
  sets.forEach((set, index) => {
    commandBuffer.boundSets[firstSet + index] = set;
  });
}

function checkDispatchInfo(
  given: DataGraphPipelineOpticalFlowDispatchInfoARM,
  session: DataGraphPipelineSessionARM,
): Required<DataGraphPipelineOpticalFlowDispatchInfoARM> {
  const field = 'info.opticalFlowDispatchInfo';
  const { flags = 0, meanFlowL1NormHint = 0 } = checkStruct(field, given, ['flags', 'meanFlowL1NormHint']);
  checkFlags(
    `${field}.flags`,
    flags,
    VkDataGraphOpticalFlowExecuteFlagBitsARM,
    'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-flags-parameter',
  );
  const reuses = flags & ~vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_ARM;
  if (reuses && !(session.flags & vk.DATA_GRAPH_PIPELINE_SESSION_CREATE_OPTICAL_FLOW_CACHE_BIT_ARM)) {
    refuse(
      `${field}.flags`,
      flags,
      'without reuse flags for a session that has no cache',
      'VUID-vkCmdDispatchDataGraphARM-pInfo-09964',
    );
  }
  const { width, height } = session.pipeline.description.info;
  expectInteger(
    `${field}.meanFlowL1NormHint`,
    meanFlowL1NormHint,
    0,
    Math.max(width, height),
    'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-meanFlowL1NormHint-09976' satisfies CheckedVuid,
  );
  return { flags, meanFlowL1NormHint };
}

/** The view at each of the pipeline's ports, from the sets that are bound. */
function checkPorts(commandBuffer: CommandBuffer, { description }: Pipeline): ImageView[] {
  return description.ports.map(({ set, binding, role, layout }) => {
    const field = `the image at set ${set}, binding ${binding}`;
    const bound = commandBuffer.boundSets[set];
    const compatible = bound instanceof DescriptorSet && bound.layout === description.layout.setLayouts[set];
    const descriptor = compatible && Handle.isLive(bound) ? bound.images.get(binding) : undefined;
    if (!descriptor || !Handle.isLive(descriptor.imageView)) {
      refuse(field, descriptor?.imageView, 'written to a descriptor set that is bound, and not destroyed');
    }
    const { image } = descriptor.imageView;
    checkImageRole(field, image.kind.dataGraphUsage, role);
    checkImageShape(field, image, description.info, role);
    checkLayoutAmong(`the layout of ${field}`, descriptor.imageLayout, [layout], LAYOUT_VUID);
    return descriptor.imageView;
  });
}

/**
 * Records the flow from the input to the reference. Arm's own implementation rewrites a pipeline's state as it records,
 * so the pipeline must be idle, and only its latest recording can be submitted.
 */
export function cmdDispatchDataGraphARM(
  commandBuffer: CommandBuffer,
  session: DataGraphPipelineSessionARM,
  info: DataGraphPipelineDispatchInfoARM = {},
): void {
  const command = 'vkCmdDispatchDataGraphARM';
  checkGraphRecording(command, commandBuffer);
  const { pipeline } = checkRecorded(command, commandBuffer, 'session', session, DataGraphPipelineSessionARM);
  const { opticalFlowDispatchInfo } = checkStruct(
    'info',
    info,
    ['opticalFlowDispatchInfo'],
    implicitVuid(command, 'pInfo'),
  );
  const dispatchInfo =
    opticalFlowDispatchInfo === undefined ? undefined : checkDispatchInfo(opticalFlowDispatchInfo, session);
  if (!session.hasAllMemory) refuse('session', session, 'bound to all the memory that it needs');
  if (commandBuffer.boundPipeline !== pipeline)
    refuse('the bound pipeline', commandBuffer.boundPipeline, "the session's own");
  checkIdle("the session's pipeline", pipeline);
  const views = checkPorts(commandBuffer, pipeline);

  vulkanAddon().cmdDispatchDataGraph(commandBuffer.native, session.native, dispatchInfo);
  commandBuffer.recorded.set(pipeline, ++pipeline.revision);
  commandBuffer.use(session, ...views);
  pipeline.description.ports.forEach(({ layout }, index) => {
    commandBuffer.useImage({ image: views[index].image, needs: layout, vuid: LAYOUT_VUID });
  });
}
