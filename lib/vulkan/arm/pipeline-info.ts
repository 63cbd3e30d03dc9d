import { expectArray, expectInteger } from '../../expect.js';
import { checkEnum, checkStruct, checkUint32, implicitVuid, nameOf, refuse } from '../checks.js';
import type { Device } from '../core/device.js';
import { checkHandle, checkOwner } from '../core/handle.js';
import { checkLayoutAmong } from '../core/layouts.js';
import {
  type CheckedFlowCreateInfo,
  checkFlowCreateInfo,
  checkGrid,
  ENABLE_COST,
  ENABLE_HINT,
  FLOW_CREATE_INFO_MEMBERS,
  type FlowCapabilities,
  type FlowCreateInfo,
  type FlowDialect,
  type Role,
} from '../flow-create-info.js';
import * as vk from '../generated/constants.js';
import {
  VkDataGraphOpticalFlowCreateFlagBitsARM,
  VkDataGraphOpticalFlowPerformanceLevelARM,
  VkDataGraphPipelineNodeConnectionTypeARM,
  VkDataGraphPipelineNodeTypeARM,
  VkImageLayout,
} from '../generated/enumerations.js';
import type { CheckedVuid } from '../rules.js';
import { layoutsFor, PipelineLayout } from './descriptors.js';

/** `VkDataGraphPipelineResourceInfoARM`, with the layout from its `VkDataGraphPipelineResourceInfoImageLayoutARM`. */
export interface DataGraphPipelineResourceInfoARM {
  descriptorSet: number;
  binding: number;
  /** The layout that the image has at each dispatch. */
  layout: number;
}

/** `VkDataGraphPipelineSingleNodeConnectionARM`. */
export interface DataGraphPipelineSingleNodeConnectionARM {
  set: number;
  binding: number;
  connection: number;
}

/** `VkDataGraphPipelineSingleNodeCreateInfoARM`. */
export interface DataGraphPipelineSingleNodeCreateInfoARM {
  nodeType: number;
  connections: readonly DataGraphPipelineSingleNodeConnectionARM[];
  /** The `VkDataGraphPipelineOpticalFlowCreateInfoARM` to chain behind this struct. */
  opticalFlowCreateInfo: FlowCreateInfo;
}

/** `VkDataGraphPipelineCreateInfoARM` for the default engine. */
export interface DataGraphPipelineCreateInfoARM {
  layout: PipelineLayout;
  /** One for each connection. */
  resourceInfos: readonly DataGraphPipelineResourceInfoARM[];
  /** Chained onto the create info. */
  singleNodeCreateInfo: DataGraphPipelineSingleNodeCreateInfoARM;
}

/** One image of a pipeline. */
export interface Port extends DataGraphPipelineSingleNodeConnectionARM {
  readonly role: Role;
  readonly layout: number;
}

/** A pipeline's create info, checked. */
export interface PipelineDescription {
  readonly layout: PipelineLayout;
  readonly info: CheckedFlowCreateInfo;
  readonly ports: readonly Port[];
}

const DIALECT: FlowDialect = {
  struct: 'VkDataGraphPipelineOpticalFlowCreateInfoARM',
  levels: VkDataGraphOpticalFlowPerformanceLevelARM,
  flags: VkDataGraphOpticalFlowCreateFlagBitsARM,
  vuids: {
    width: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-width-09966',
    height: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-height-09967',
    imageFormat: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-imageFormat-09968',
    flowVectorFormat: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flowVectorFormat-09969',
    costFormat: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-costFormat-09970',
    outputGridSize: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-outputGridSize-09971',
    hint: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flags-09974',
    cost: 'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-flags-09975',
  },
};

const NODE = 'VkDataGraphPipelineSingleNodeCreateInfoARM';

/** Each connection's role, the flag that calls for it, and the rule that there is exactly one. */
const CONNECTIONS: readonly (readonly [connection: number, role: Role, flag: number, vuid?: CheckedVuid])[] = [
  [vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_INPUT_ARM, 'input', 0, `VUID-${NODE}-nodeType-09978`],
  [vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_REFERENCE_ARM, 'input', 0, `VUID-${NODE}-nodeType-09978`],
  [
    vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_FLOW_VECTOR_ARM,
    'output',
    0,
    `VUID-${NODE}-nodeType-09978`,
  ],
  [
    vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_HINT_ARM,
    'hint',
    ENABLE_HINT,
    `VUID-${NODE}-nodeType-09979`,
  ],
  [vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_COST_ARM, 'cost', ENABLE_COST],
];

/** Checks an optical-flow create info against an engine's limits. `given` must be the caller's own copy. */
export function checkOpticalFlowCreateInfoARM(
  field: string,
  given: FlowCreateInfo,
  capabilities: FlowCapabilities,
): CheckedFlowCreateInfo {
  const info = checkFlowCreateInfo(field, given, capabilities, DIALECT);
  const { hintGridSize, outputGridSize, flags } = info;
  const hintField = `${field}.hintGridSize`;
  if (flags & ENABLE_HINT && hintGridSize !== 0) {
    checkGrid(
      hintField,
      hintGridSize,
      capabilities.limits.supportedHintGridSizes,
      'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-hintGridSize-09972',
    );
  }
  if (hintGridSize !== 0 && hintGridSize !== outputGridSize) {
    refuse(
      hintField,
      hintGridSize,
      `equal to the output grid, ${outputGridSize}`,
      'VUID-VkDataGraphPipelineOpticalFlowCreateInfoARM-hintGridSize-09973',
    );
  }
  return info;
}

function checkConnections(
  field: string,
  given: readonly DataGraphPipelineSingleNodeConnectionARM[],
  info: CheckedFlowCreateInfo,
): Omit<Port, 'layout'>[] {
  const connections = expectArray(field, given, `VUID-${NODE}-pConnections-parameter`).map((item, index) => {
    const path = `${field}[${index}]`;
    const connection = checkStruct(path, item, ['set', 'binding', 'connection'], `VUID-${NODE}-pConnections-parameter`);
    checkUint32(`${path}.set`, connection.set);
    checkUint32(`${path}.binding`, connection.binding);
    checkEnum(
      `${path}.connection`,
      connection.connection,
      VkDataGraphPipelineNodeConnectionTypeARM,
      'VUID-VkDataGraphPipelineSingleNodeConnectionARM-connection-parameter',
    );
    return connection;
  });
  if (connections.length === 0) refuse(field, given, 'not empty', `VUID-${NODE}-connectionCount-arraylength`);
  return CONNECTIONS.flatMap(([type, role, flag, vuid]) => {
    const found = connections.filter(({ connection }) => connection === type);
    const wanted = role === 'hint' ? info.hintGridSize !== 0 : (info.flags & flag) === flag;
    if (found.length !== Number(wanted)) {
      const name = nameOf(VkDataGraphPipelineNodeConnectionTypeARM, type);
      refuse(`the number of ${name} in ${field}`, found.length, `${Number(wanted)}`, wanted ? vuid : undefined);
    }
    return found.map((connection) => ({ ...connection, role }));
  });
}

function checkResources(
  field: string,
  given: readonly DataGraphPipelineResourceInfoARM[],
): DataGraphPipelineResourceInfoARM[] {
  return expectArray(field, given).map((item, index) => {
    const path = `${field}[${index}]`;
    const resource = checkStruct(path, item, ['descriptorSet', 'binding', 'layout']);
    if (resource.layout === undefined) {
      refuse(
        `${path}.layout`,
        undefined,
        'given for an image',
        'VUID-VkDataGraphPipelineResourceInfoARM-descriptorSet-09962',
      );
    }
    checkEnum(
      `${path}.layout`,
      resource.layout,
      VkImageLayout,
      'VUID-VkDataGraphPipelineResourceInfoImageLayoutARM-layout-parameter',
    );
    return resource;
  });
}

/** Pairs each connection with its resource, one to one, at a binding of the pipeline's layout. */
function joinPorts(
  field: string,
  layout: PipelineLayout,
  connections: readonly Omit<Port, 'layout'>[],
  resources: DataGraphPipelineResourceInfoARM[],
): Port[] {
  expectInteger(`${field}.length`, resources.length, connections.length, connections.length);
  return connections.map((connection) => {
    const { set, binding, role } = connection;
    const place = `set ${set}, binding ${binding}`;
    const index = resources.findIndex((resource) => resource.descriptorSet === set && resource.binding === binding);
    if (
      index < 0 ||
      connections.some((other) => other !== connection && other.set === set && other.binding === binding)
    ) {
      refuse(field, resources, `a list with a resource of its own for the connection at ${place}`);
    }
    const type =
      layout.setLayouts[set]?.types.get(binding) ??
      refuse(`${field}[${index}]`, place, "a binding of the pipeline's layout");
    if ((role === 'output' || role === 'cost') && type !== vk.DESCRIPTOR_TYPE_STORAGE_IMAGE) {
      refuse(`${field}[${index}]`, place, 'a storage image, as the pipeline writes to it');
    }
    checkLayoutAmong(`${field}[${index}].layout`, resources[index].layout, layoutsFor(type));
    return { ...connection, layout: resources[index].layout };
  });
}

/** Checks one pipeline's create info against the engine's limits and the pipeline's layout. */
export function checkPipelineCreateInfo(
  device: Device,
  capabilities: FlowCapabilities,
  field: string,
  given: DataGraphPipelineCreateInfoARM,
): PipelineDescription {
  const { layout, resourceInfos, singleNodeCreateInfo } = checkStruct(field, given, [
    'layout',
    'resourceInfos',
    'singleNodeCreateInfo',
  ]);
  checkHandle(`${field}.layout`, layout, PipelineLayout, implicitVuid('VkDataGraphPipelineCreateInfoARM', 'layout'));
  checkOwner(`${field}.layout`, layout, device);
  const nodeField = `${field}.singleNodeCreateInfo`;
  const node = checkStruct(
    nodeField,
    singleNodeCreateInfo,
    ['nodeType', 'connections', 'opticalFlowCreateInfo'],
    'VUID-VkDataGraphPipelineCreateInfoARM-pNext-09977',
  );
  checkEnum(`${nodeField}.nodeType`, node.nodeType, VkDataGraphPipelineNodeTypeARM, `VUID-${NODE}-nodeType-parameter`);
  const flowField = `${nodeField}.opticalFlowCreateInfo`;
  const flow = checkStruct(
    flowField,
    node.opticalFlowCreateInfo,
    FLOW_CREATE_INFO_MEMBERS,
    `VUID-${NODE}-nodeType-09963`,
  );
  const info = checkOpticalFlowCreateInfoARM(flowField, flow, capabilities);
  const connections = checkConnections(`${nodeField}.connections`, node.connections, info);
  if (Boolean(info.flags & ENABLE_HINT) !== (info.hintGridSize !== 0)) {
    refuse(`${flowField}.hintGridSize`, info.hintGridSize, 'the output grid with the hint flag, and 0 without it');
  }
  const resources = checkResources(`${field}.resourceInfos`, resourceInfos);
  return { layout, info, ports: joinPorts(`${field}.resourceInfos`, layout, connections, resources) };
}
