import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectArray } from '../../expect.js';
import { implicitVuid, refuse } from '../checks.js';
import { checkDevice, checkFeature, type Device, destroyChild } from '../core/device.js';
import { checkHandle, Handle } from '../core/handle.js';
import * as vk from '../generated/constants.js';
import { PipelineLayout } from './descriptors.js';
import {
  checkPipelineCreateInfo,
  type DataGraphPipelineCreateInfoARM,
  type PipelineDescription,
} from './pipeline-info.js';
import { capabilitiesARM } from './queries.js';

/** A `VkPipeline` of one optical-flow node. */
export class Pipeline extends Handle {
  readonly objectType = 'VkPipeline';

  /** @internal */
  constructor(
    native: NativeHandle,
    device: Device,
    /** @internal */ readonly description: PipelineDescription,
  ) {
    super(native, device);
  }
}

/** Creates optical-flow pipelines off the event loop, as a driver may compile for seconds. It makes all, or none. */
export async function createDataGraphPipelinesARM(
  device: Device,
  createInfos: readonly DataGraphPipelineCreateInfoARM[],
): Promise<Pipeline[]> {
  const command = 'vkCreateDataGraphPipelinesARM';
  checkFeature(checkDevice(command, device), 'dataGraphOpticalFlow');
  const [capabilities] = [...device.queues.keys()].flatMap(
    (family) => capabilitiesARM(device.physicalDevice, family) ?? [],
  );
  if (!capabilities) refuse('device', device, 'created with a queue family that offers optical flow');
  const descriptions = expectArray('createInfos', createInfos, implicitVuid(command, 'pCreateInfos')).map(
    (given, index) => checkPipelineCreateInfo(device, capabilities, `createInfos[${index}]`, given),
  );

  const pipelines: Pipeline[] = [];
  try {
    for (const description of descriptions) {
      const { layout, info, ports } = description;
      const native = await vulkanAddon().createDataGraphPipeline(checkHandle('layout', layout, PipelineLayout).native, {
        nodeType: vk.DATA_GRAPH_PIPELINE_NODE_TYPE_OPTICAL_FLOW_ARM,
        connections: ports,
        resources: ports.map((port) => ({ ...port, descriptorSet: port.set })),
        opticalFlow: info,
      });
      pipelines.push(new Pipeline(native, device, description));
      // The device may have been destroyed meanwhile.
      checkDevice(command, device);
    }
    return pipelines;
  } catch (error) {
    for (const pipeline of pipelines) pipeline.destroy();
    throw error;
  }
}

/** Destroys a pipeline and its sessions. */
export function destroyPipeline(device: Device, pipeline: Pipeline): void {
  destroyChild('vkDestroyPipeline', device, 'pipeline', pipeline, Pipeline);
}
