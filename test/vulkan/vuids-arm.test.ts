import { describe } from 'vitest';
import * as vk from '../../lib/vulkan/index.js';
import { ARM_RULES } from '../../lib/vulkan/rules.js';
import { driverMissing, useDriver } from '../support/driver.js';
import { ARM_INFO, destroyedPhysicalDevice, NOT_UINT32, openArmRig } from './rig.js';
import { createInfoCases, NOT_OBJECT, testEachRule, UNKNOWN_ENUM } from './vuid-cases.js';

const INFO = 'VkDataGraphPipelineOpticalFlowCreateInfoARM';
const NODE = 'VkDataGraphPipelineSingleNodeCreateInfoARM';
const LIMITS = 'vkGetPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM';
const FORMATS = 'vkGetPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM';
const [INPUT, REFERENCE, HINT, FLOW, COST] = [0, 1, 2, 3, 4];

const given = (arrange) => ({ arrange });

function vary(member, passes, breaks, rest = {}, overrides = {}) {
  const arrange = ({ device, pipelineInfo }) => ({
    call(value) {
      const changes = { ...rest, ...(typeof member === 'function' ? member(value) : { [member]: value }) };
      const optional = [...(changes.hintGridSize ? [HINT] : []), ...(changes.flags === 2 ? [COST] : [])];
      return vk.createDataGraphPipelinesARM(device, [pipelineInfo(changes, [INPUT, REFERENCE, FLOW, ...optional])]);
    },
    passes,
    breaks,
  });
  return { arrange, overrides };
}

/** Each of `edits(rig)` spoils a create info that passes without it. */
const spoil = (edits, changes = {}, used = undefined) =>
  given((rig) => ({
    call(edit) {
      const info = rig.pipelineInfo(changes, used);
      edit(info, info.singleNodeCreateInfo);
      return vk.createDataGraphPipelinesARM(rig.device, [info]);
    },
    passes: [() => {}],
    breaks: edits,
  }));
const setting = (find, member, values) =>
  values.map((value) => (info, node) => Object.assign(find(info, node), { [member]: value }));
const dropping = (index) => (_, node) => node.connections.splice(index, 1);
const doubling = (index) => (_, node) => node.connections.push({ ...node.connections[index], binding: COST });

const dispatching = (member, passes, breaks) =>
  given(async (rig) => {
    const { session, bind } = await rig.graph();
    const commands = bind();
    return {
      call: (value) => vk.cmdDispatchDataGraphARM(commands, session, { opticalFlowDispatchInfo: { [member]: value } }),
      passes,
      breaks,
    };
  });

/** Replaces one parameter of a query. Family 1 of this profile has another operation, and no optical flow. */
function querying(query, replacements) {
  async function arrange(rig) {
    const good = [rig.physical, rig.flowFamily, rig.entries().at(-1), { usage: 1 }];
    const breaks = (await replacements(rig, good[2])).map((changes) => Object.assign([...good], changes));
    return { call: (parameters) => query(...parameters), passes: [good], breaks };
  }
  return { profile: 'arm-split', arrange };
}
const limits = (replacements) =>
  querying(vk.getPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM, replacements);
const formats = (replacements) =>
  querying(vk.getPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM, replacements);
const badPhysicalDevices = async (rig) =>
  [await destroyedPhysicalDevice(), rig.device, undefined].map((value) => ({ 0: value }));
const notObjectsAt = (position) => () => [undefined, ...NOT_OBJECT].map((value) => ({ [position]: value }));
const otherOperation = (rig) => [{ 1: 1, 2: rig.entries(1)[0] }];

const cases = {
  ...createInfoCases(INFO, ['09966', '09967', '09968', '09969', '09970', '09971', '09974', '09975'], vary, {
    costFormat: vk.FORMAT_R16_UINT,
    hintGridSize: 4,
  }),
  [`VUID-${INFO}-hintGridSize-09972`]: vary(
    (grid) => ({ outputGridSize: grid, hintGridSize: grid }),
    [4],
    [2, 8],
    { flags: 1 },
    { supportedHintGridSizes: 5 },
  ),
  [`VUID-${INFO}-hintGridSize-09973`]: vary('hintGridSize', [4], [2, 8], { flags: 1 }),

  'VUID-VkDataGraphPipelineCreateInfoARM-pNext-09977': spoil(
    setting((info) => info, 'singleNodeCreateInfo', [undefined, null]),
  ),
  'VUID-VkDataGraphPipelineResourceInfoARM-descriptorSet-09962': spoil(
    setting((info) => info.resourceInfos[2], 'layout', [undefined]),
  ),
  'VUID-VkDataGraphPipelineResourceInfoImageLayoutARM-layout-parameter': spoil(
    setting((info) => info.resourceInfos[0], 'layout', UNKNOWN_ENUM),
  ),
  'VUID-VkDataGraphPipelineSingleNodeConnectionARM-connection-parameter': spoil(
    setting((_, node) => node.connections[0], 'connection', [0, ...UNKNOWN_ENUM]),
  ),
  [`VUID-${NODE}-nodeType-parameter`]: spoil(setting((_, node) => node, 'nodeType', [0, ...UNKNOWN_ENUM])),
  [`VUID-${NODE}-nodeType-09963`]: spoil(setting((_, node) => node, 'opticalFlowCreateInfo', [undefined, null])),
  [`VUID-${NODE}-pConnections-parameter`]: spoil(setting((_, node) => node, 'connections', [undefined, {}, [null]])),
  [`VUID-${NODE}-connectionCount-arraylength`]: spoil(setting((_, node) => node, 'connections', [[]])),
  [`VUID-${NODE}-nodeType-09978`]: spoil([0, 1, 2].flatMap((index) => [dropping(index), doubling(index)])),
  [`VUID-${NODE}-nodeType-09979`]: spoil([dropping(3), doubling(3)], { flags: 1, hintGridSize: 4 }, [
    INPUT,
    REFERENCE,
    FLOW,
    HINT,
  ]),

  'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-flags-parameter': dispatching(
    'flags',
    [0, 1],
    [32, ...NOT_UINT32],
  ),
  'VUID-VkDataGraphPipelineOpticalFlowDispatchInfoARM-meanFlowL1NormHint-09976': dispatching(
    'meanFlowL1NormHint',
    [0, ARM_INFO.width],
    [ARM_INFO.width + 1, ...NOT_UINT32],
  ),
  // Arm's own implementation has no session without a cache, so this needs the other profile.
  'VUID-vkCmdDispatchDataGraphARM-pInfo-09964': {
    profile: 'arm-split',
    async arrange(rig) {
      const { pipeline, session: cached, bind } = await rig.graph();
      const plain = vk.createDataGraphPipelineSessionARM(rig.device, { dataGraphPipeline: pipeline, flags: 0n });
      rig.bindMemory(plain);
      const commands = bind();
      return {
        call: ([session, flags]) =>
          vk.cmdDispatchDataGraphARM(commands, session, { opticalFlowDispatchInfo: { flags } }),
        passes: [
          [plain, 1],
          [cached, 8],
        ],
        breaks: [2, 4, 8, 16].map((flags) => [plain, flags]),
      };
    },
  },
  'VUID-vkCmdDispatchDataGraphARM-nodeType-09981': given(async (rig) => {
    const recorded = async (spoilLayouts) => {
      const { session, images, bind } = await rig.graph();
      await rig.transition(Object.values(images));
      for (const binding of [INPUT, REFERENCE])
        await rig.upload(images[binding], new Uint8Array(images[binding].byteLength));
      await spoilLayouts(images);
      const commands = bind();
      vk.cmdDispatchDataGraphARM(commands, session, { opticalFlowDispatchInfo: { flags: 1 } });
      vk.endCommandBuffer(commands);
      return commands;
    };
    return {
      call: (commands) => rig.submit(commands),
      passes: [await recorded(() => {})],
      breaks: [
        await recorded((images) => rig.transition([images[INPUT]], vk.IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL)),
        await recorded((images) => rig.transition([images[FLOW]], vk.IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL)),
      ],
    };
  }),

  [`VUID-${LIMITS}-physicalDevice-parameter`]: limits(badPhysicalDevices),
  [`VUID-${LIMITS}-pQueueFamilyDataGraphProperties-parameter`]: limits(notObjectsAt(2)),
  [`VUID-${LIMITS}-pQueueFamilyDataGraphProperties-09957`]: limits((_, entry) => [
    { 1: 0 },
    { 2: { ...entry, engine: { type: 0, isForeign: true } } },
  ]),
  [`VUID-${LIMITS}-pProperties-09958`]: limits(otherOperation),
  [`VUID-${FORMATS}-physicalDevice-parameter`]: formats(badPhysicalDevices),
  [`VUID-${FORMATS}-pQueueFamilyDataGraphProperties-parameter`]: formats(notObjectsAt(2)),
  [`VUID-${FORMATS}-pQueueFamilyDataGraphProperties-09965`]: formats(otherOperation),
  [`VUID-${FORMATS}-pOpticalFlowImageFormatInfo-parameter`]: formats(notObjectsAt(3)),
  'VUID-VkDataGraphOpticalFlowImageFormatInfoARM-usage-parameter': formats(() =>
    [16, ...NOT_UINT32].map((usage) => ({ 3: { usage } })),
  ),
  'VUID-VkDataGraphOpticalFlowImageFormatInfoARM-usage-requiredbitmask': formats(() => [{ 3: { usage: 0 } }]),
};

describe.skipIf(driverMissing)('the rules of VK_ARM_data_graph_optical_flow', () => {
  useDriver('arm');
  testEachRule(ARM_RULES, cases, 'arm', openArmRig);
});
