import { describe } from 'vitest';
import * as vk from '../../lib/vulkan/index.js';
import { NV_RULES } from '../../lib/vulkan/rules.js';
import { driverMissing, useDriver } from '../support/driver.js';
import { destroyedPhysicalDevice, GENERAL, NOT_UINT32, NV_INFO, openNvRig, SAMPLED } from './rig.js';
import { createInfoCases, NOT_OBJECT, testEachRule, UNKNOWN_ENUM } from './vuid-cases.js';

const INFO = 'VkOpticalFlowSessionCreateInfoNV';
const INPUT = vk.OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV;
const NOT_HANDLES = [undefined, 1, {}, { objectType: 'VkDevice' }];
const REGION = { offset: { x: 128, y: 32 }, extent: { width: 128, height: 32 } };

const given = (arrange) => ({ arrange });

function vary(member, passes, breaks, rest = {}, overrides = {}) {
  const change = typeof member === 'function' ? member : (value) => ({ [member]: value });
  const arrange = ({ device }) => ({
    call: (value) => vk.createOpticalFlowSessionNV(device, { ...NV_INFO, ...rest, ...change(value) }),
    passes,
    breaks,
  });
  return { arrange, overrides };
}

function barrierCases() {
  const cases = {};
  const accesses = { '07455': vk.ACCESS_2_OPTICAL_FLOW_READ_BIT_NV, '07456': vk.ACCESS_2_OPTICAL_FLOW_WRITE_BIT_NV };
  const lists = {
    VkMemoryBarrier2: (masks) => ({ memoryBarriers: [masks] }),
    VkBufferMemoryBarrier2: (masks, buffer) => ({ bufferMemoryBarriers: [{ ...masks, buffer }] }),
    VkImageMemoryBarrier2: (masks, _, image) => ({
      imageMemoryBarriers: [{ ...masks, image, oldLayout: 0, newLayout: GENERAL }],
    }),
  };
  for (const [struct, dependency] of Object.entries(lists)) {
    for (const side of ['src', 'dst']) {
      for (const [number, access] of Object.entries(accesses)) {
        cases[`VUID-${struct}-${side}AccessMask-${number}`] = given((rig) => {
          const [commands, image] = [rig.recording(), rig.image('input')];
          const buffer = vk.createBuffer(rig.device, { size: 4, usage: vk.BUFFER_USAGE_TRANSFER_DST_BIT });
          return {
            call: (stage) =>
              vk.cmdPipelineBarrier2(
                commands,
                dependency({ [`${side}StageMask`]: stage, [`${side}AccessMask`]: access }, buffer, image),
              ),
            passes: [vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV],
            breaks: [vk.PIPELINE_STAGE_2_COPY_BIT, vk.PIPELINE_STAGE_2_NONE, vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT],
          };
        });
      }
    }
  }
  return cases;
}

const query = (passes, breaks) =>
  given(({ physical }) => ({
    call: (info) => vk.getPhysicalDeviceOpticalFlowImageFormatsNV(physical, info),
    passes,
    breaks,
  }));
const withUsage = (usage) => ({ usage });

/** `values(rig, good)` gives the replacements for one parameter of a call that is otherwise right. */
function replacing(makeArguments, call, position, values) {
  return given(async (rig) => {
    const good = makeArguments(rig);
    const { passes = [good[position]], breaks } = await values(rig, good[position]);
    return { call: (value) => call(...good.with(position, value)), passes, breaks };
  });
}

const newSession = (device) => vk.createOpticalFlowSessionNV(device, NV_INFO);
const create = (position, values) =>
  replacing((rig) => [rig.device, NV_INFO], vk.createOpticalFlowSessionNV, position, values);
const destroy = (position, values) =>
  given(async (rig) => {
    const [first, second] = [newSession(rig.device), newSession(rig.device)];
    const { breaks } = await values(rig);
    return {
      call: (parameters) => vk.destroyOpticalFlowSessionNV(...parameters),
      passes: [[rig.device, first]],
      breaks: breaks.map((value) => [rig.device, second].with(position, value)),
    };
  });
const bind = (position, values) =>
  replacing(
    (rig) => [rig.device, newSession(rig.device), INPUT, rig.view('input'), GENERAL],
    vk.bindOpticalFlowSessionImageNV,
    position,
    values,
  );
const execute = (position, values, flags = 0) =>
  replacing(
    (rig) => [rig.recording(), rig.boundSession({ flags }).session, {}],
    vk.cmdOpticalFlowExecuteNV,
    position,
    values,
  );

const badDevices = async (rig) => ({
  breaks: [await rig.destroyedDevice(), rig.physical, Object.create(Object.getPrototypeOf(rig.device)), ...NOT_HANDLES],
});
const foreignSessions = async (rig) => ({ breaks: [rig.boundSession({}, [1, 2, 4], await rig.newDevice()).session] });
function badSessions({ device }) {
  const session = newSession(device);
  vk.destroyOpticalFlowSessionNV(device, session);
  return { breaks: [session, device, null, ...NOT_HANDLES] };
}

const cases = {
  ...barrierCases(),
  ...createInfoCases(INFO, ['07581', '07582', '07583', '07584', '07585', '07586', '07588', '07589'], vary, {
    costFormat: vk.FORMAT_R32_UINT,
    hintGridSize: 4,
  }),
  [`VUID-${INFO}-hintGridSize-07587`]: vary(
    'hintGridSize',
    [4],
    [8, 0, 6],
    { flags: 1 },
    { supportedHintGridSizes: 6 },
  ),
  [`VUID-${INFO}-flags-07590`]: vary('flags', [24], [4], {}, { globalFlowSupported: false }),
  [`VUID-${INFO}-flags-07591`]: vary('flags', [20], [8], {}, { maxNumRegionsOfInterest: 0 }),
  [`VUID-${INFO}-flags-07592`]: vary('flags', [12], [16], {}, { bidirectionalFlowSupported: false }),
  [`VUID-${INFO}-outputGridSize-parameter`]: vary('outputGridSize', [1], [16, 20, undefined, ...NOT_UINT32]),
  [`VUID-${INFO}-outputGridSize-requiredbitmask`]: vary('outputGridSize', [1], [0]),
  [`VUID-${INFO}-hintGridSize-parameter`]: vary('hintGridSize', [0, 15], [16, ...NOT_UINT32]),
  'VUID-VkOpticalFlowSessionCreatePrivateDataInfoNV-pPrivateData-parameter': vary(
    (privateData) => ({ privateDataInfo: { id: 1, privateData } }),
    [new Uint8Array(1)],
    [undefined, null, new Uint8Array(0), [1]],
  ),
  'VUID-vkCreateOpticalFlowSessionNV-device-parameter': create(0, badDevices),
  'VUID-vkCreateOpticalFlowSessionNV-pCreateInfo-parameter': create(1, () => ({ breaks: [undefined, ...NOT_OBJECT] })),

  'VUID-vkDestroyOpticalFlowSessionNV-device-parameter': destroy(0, badDevices),
  'VUID-vkDestroyOpticalFlowSessionNV-session-parameter': destroy(1, badSessions),
  'VUID-vkDestroyOpticalFlowSessionNV-session-parent': destroy(1, foreignSessions),

  'VUID-VkOpticalFlowImageFormatInfoNV-usage-parameter': query(
    [16, 31].map(withUsage),
    [32, ...NOT_UINT32].map(withUsage),
  ),
  'VUID-VkOpticalFlowImageFormatInfoNV-usage-requiredbitmask': query([{ usage: 1 }], [{ usage: 0 }]),
  'VUID-vkGetPhysicalDeviceOpticalFlowImageFormatsNV-pOpticalFlowImageFormatInfo-parameter': query(
    [{ usage: 1 }],
    [undefined, ...NOT_OBJECT],
  ),
  'VUID-vkGetPhysicalDeviceOpticalFlowImageFormatsNV-physicalDevice-parameter': replacing(
    (rig) => [rig.physical, { usage: 1 }],
    vk.getPhysicalDeviceOpticalFlowImageFormatsNV,
    0,
    async (rig) => ({ breaks: [await destroyedPhysicalDevice(), rig.device, ...NOT_HANDLES] }),
  ),

  'VUID-vkBindOpticalFlowSessionImageNV-device-parameter': bind(0, badDevices),
  'VUID-vkBindOpticalFlowSessionImageNV-session-parameter': bind(1, badSessions),
  'VUID-vkBindOpticalFlowSessionImageNV-session-parent': bind(1, foreignSessions),
  'VUID-vkBindOpticalFlowSessionImageNV-bindingPoint-parameter': bind(2, () => ({
    passes: [1, 2],
    breaks: [9, ...NOT_UINT32],
  })),
  'VUID-vkBindOpticalFlowSessionImageNV-view-parameter': bind(3, (rig, good) => {
    const [destroyed, image] = [rig.view('input'), rig.image('input')];
    const orphan = vk.createImageView(rig.device, { image });
    vk.destroyImageView(rig.device, destroyed);
    vk.destroyImage(rig.device, image);
    return { passes: [good, null], breaks: [destroyed, orphan, rig.image('input'), ...NOT_HANDLES] };
  }),
  'VUID-vkBindOpticalFlowSessionImageNV-view-parent': bind(3, async (rig) => ({
    breaks: [rig.view('input', NV_INFO, {}, await rig.newDevice())],
  })),
  'VUID-vkBindOpticalFlowSessionImageNV-layout-parameter': bind(4, () => ({ breaks: [undefined, ...UNKNOWN_ENUM] })),

  'VUID-vkCmdOpticalFlowExecuteNV-commandBuffer-parameter': execute(0, (rig) => {
    const commandPool = vk.createCommandPool(rig.device, { queueFamilyIndex: rig.flowFamily });
    const [freed] = vk.allocateCommandBuffers(rig.device, { commandPool });
    vk.beginCommandBuffer(freed);
    vk.destroyCommandPool(rig.device, commandPool);
    return { breaks: [freed, commandPool, ...NOT_HANDLES] };
  }),
  'VUID-vkCmdOpticalFlowExecuteNV-commandBuffer-recording': execute(0, (rig) => {
    const commandPool = vk.createCommandPool(rig.device, { queueFamilyIndex: rig.flowFamily });
    const ended = rig.recording();
    vk.endCommandBuffer(ended);
    return { breaks: [ended, ...vk.allocateCommandBuffers(rig.device, { commandPool })] };
  }),
  'VUID-vkCmdOpticalFlowExecuteNV-commandBuffer-cmdpool': execute(0, (rig) => ({ breaks: [rig.recording(0)] })),
  'VUID-vkCmdOpticalFlowExecuteNV-session-parameter': execute(1, badSessions),
  'VUID-vkCmdOpticalFlowExecuteNV-commonparent': execute(1, foreignSessions),
  'VUID-vkCmdOpticalFlowExecuteNV-pExecuteInfo-parameter': execute(2, () => ({
    passes: [{}, undefined],
    breaks: NOT_OBJECT,
  })),
  'VUID-VkOpticalFlowExecuteInfoNV-flags-parameter': execute(2, () => ({
    passes: [{ flags: 1 }],
    breaks: [2, ...NOT_UINT32].map((flags) => ({ flags })),
  })),
  'VUID-VkOpticalFlowExecuteInfoNV-regionCount-07593': execute(2, () => ({
    passes: [{ regions: [] }],
    breaks: [{ regions: [REGION] }],
  })),
  'VUID-VkOpticalFlowExecuteInfoNV-pRegions-parameter': execute(
    2,
    () => ({
      passes: [{ regions: [REGION] }],
      breaks: [
        REGION,
        [null],
        [{ offset: REGION.offset }],
        [{ ...REGION, offset: { x: Number.NaN, y: 0 } }],
        new Array(1),
      ].map((regions) => ({ regions })),
    }),
    vk.OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV,
  ),

  // Only a data-graph family can lack every flag that this rule lists.
  'VUID-vkCreateImage-device-09666': {
    profile: ['rtx4090', 'arm-split'],
    async arrange({ instance }) {
      const [nvidia, arm] = vk.enumeratePhysicalDevices(instance);
      const withFamily = (physical, queueFamilyIndex) =>
        vk.createDevice(physical, { queueCreateInfos: [{ queueFamilyIndex }] });
      return {
        call: (device) =>
          vk.createImage(device, { format: vk.FORMAT_R8_UNORM, extent: { width: 8, height: 8 }, usage: SAMPLED }),
        passes: [await withFamily(nvidia, 5)],
        breaks: [await withFamily(arm, 2)],
      };
    },
  },
};

describe.skipIf(driverMissing)('the rules of VK_NV_optical_flow', () => {
  useDriver('rtx4090');
  testEachRule(NV_RULES, cases, 'rtx4090', openNvRig);
});
