import type { CheckedFlowCreateInfo, Role } from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import { LAYOUT } from '../gpu/barriers.js';
import { BINDING_ROLES, type Binding } from '../gpu/bound-images.js';
import type { Pass, PassViews } from '../gpu/extension.js';
import type { Scope } from '../gpu/scope.js';

const CONNECTIONS: readonly (readonly [Binding, number])[] = [
  ['input', vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_INPUT_ARM],
  ['reference', vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_REFERENCE_ARM],
  ['flow', vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_FLOW_VECTOR_ARM],
  ['hint', vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_HINT_ARM],
  ['cost', vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_COST_ARM],
];

/** Whether the pipeline writes an image in this role, as a storage image. It samples the others. */
export function isWritten(role: Role): boolean {
  return role !== 'input' && role !== 'hint';
}

function createSession(scope: Scope, dataGraphPipeline: vk.Pipeline): vk.DataGraphPipelineSessionARM {
  const { device } = scope;
  const session = scope.own(
    vk.createDataGraphPipelineSessionARM(device, { dataGraphPipeline }),
    vk.destroyDataGraphPipelineSessionARM,
  );
  const pieces = vk
    .getDataGraphPipelineSessionBindPointRequirementsARM(device, { session })
    .filter(({ bindPointType }) => bindPointType === vk.DATA_GRAPH_PIPELINE_SESSION_BIND_POINT_TYPE_MEMORY_ARM)
    .flatMap(({ bindPoint, numObjects }) =>
      Array.from({ length: numObjects }, (_, objectIndex) => ({ session, bindPoint, objectIndex })),
    );
  vk.bindDataGraphPipelineSessionMemoryARM(device, pieces);
  return session;
}

/** A pipeline with one session and one descriptor set, as Arm's implementation keeps working state in the pipeline. */
export async function createPass(
  scope: Scope,
  info: CheckedFlowCreateInfo,
  views: PassViews,
  reversed: boolean,
): Promise<Pass> {
  const { device } = scope;
  const ports = CONNECTIONS.flatMap(([name, connection], binding) => {
    const imageView = views[name];
    const descriptorType = isWritten(BINDING_ROLES[name])
      ? vk.DESCRIPTOR_TYPE_STORAGE_IMAGE
      : vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE;
    return imageView ? { binding, connection, descriptorType, imageView } : [];
  });
  const bindings = ports.map(({ binding, descriptorType }) => ({ binding, descriptorType }));
  const setLayouts = [scope.own(vk.createDescriptorSetLayout(device, { bindings }), vk.destroyDescriptorSetLayout)];
  const layout = scope.own(vk.createPipelineLayout(device, { setLayouts }), vk.destroyPipelineLayout);
  const sets = scope.own(vk.allocateDescriptorSets(device, { setLayouts }), vk.freeDescriptorSets);
  vk.updateDescriptorSets(
    device,
    ports.map(({ binding, imageView }) => ({
      dstSet: sets[0],
      dstBinding: binding,
      imageInfo: { imageView, imageLayout: LAYOUT },
    })),
  );

  const [pipeline] = await vk.createDataGraphPipelinesARM(device, [
    {
      layout,
      resourceInfos: ports.map(({ binding }) => ({ descriptorSet: 0, binding, layout: LAYOUT })),
      singleNodeCreateInfo: {
        nodeType: vk.DATA_GRAPH_PIPELINE_NODE_TYPE_OPTICAL_FLOW_ARM,
        connections: ports.map(({ binding, connection }) => ({ set: 0, binding, connection })),
        opticalFlowCreateInfo: info,
      },
    },
  ]);
  const session = createSession(scope, scope.own(pipeline, vk.destroyPipeline));
  const reuseFlag = reversed
    ? vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_REFERENCE_IS_PREVIOUS_INPUT_BIT_ARM
    : vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_INPUT_IS_PREVIOUS_REFERENCE_BIT_ARM;

  return ({ temporalHints, continues, magnitudeHint = 0 }) => {
    const related = continues ? reuseFlag : 0;
    const flags = temporalHints ? related : vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_ARM;
    return {
      key: `${flags} ${magnitudeHint}`,
      record(commands: vk.CommandBuffer): void {
        vk.cmdBindPipeline(commands, vk.PIPELINE_BIND_POINT_DATA_GRAPH_ARM, pipeline);
        vk.cmdBindDescriptorSets(commands, vk.PIPELINE_BIND_POINT_DATA_GRAPH_ARM, layout, 0, sets);
        vk.cmdDispatchDataGraphARM(commands, session, {
          opticalFlowDispatchInfo: { flags, meanFlowL1NormHint: magnitudeHint },
        });
      },
    };
  };
}
