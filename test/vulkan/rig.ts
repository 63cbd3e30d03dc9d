import { expect, onTestFinished } from 'vitest';
import { imageShape, ROLES } from '../../lib/vulkan/flow-create-info.js';
import * as vk from '../../lib/vulkan/index.js';
import { driver } from '../support/driver.js';

export const GENERAL = vk.IMAGE_LAYOUT_GENERAL;
export const TRANSFER = vk.IMAGE_USAGE_TRANSFER_SRC_BIT | vk.IMAGE_USAGE_TRANSFER_DST_BIT;
export const SAMPLED = TRANSFER | vk.IMAGE_USAGE_SAMPLED_BIT;
export const ANY_WORK = {
  srcStageMask: vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
  srcAccessMask: vk.ACCESS_2_MEMORY_WRITE_BIT,
  dstStageMask: vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
  dstAccessMask: vk.ACCESS_2_MEMORY_READ_BIT | vk.ACCESS_2_MEMORY_WRITE_BIT,
};

/** What plain JavaScript can pass where an unsigned 32-bit integer belongs. */
export const NOT_UINT32 = [Number.NaN, 1.5, -1, 2 ** 32 + 1, Number.POSITIVE_INFINITY, '1', 1n, null, {}];

/** The first device of a fresh instance, with a queue of each family. It is destroyed when the test ends. */
export async function openRig(enabledFeatures) {
  const instance = await vk.createInstance();
  onTestFinished(() => vk.destroyInstance(instance));
  const [physical] = vk.enumeratePhysicalDevices(instance);
  const families = vk.getPhysicalDeviceQueueFamilyProperties(physical);
  const flowBits = vk.QUEUE_OPTICAL_FLOW_BIT_NV | vk.QUEUE_DATA_GRAPH_BIT_ARM;
  const flowFamily = Math.max(
    0,
    families.findLastIndex(({ queueFlags }) => queueFlags & flowBits),
  );
  const newDevice = (indices = [...new Set([0, flowFamily])]) =>
    vk.createDevice(physical, {
      queueCreateInfos: indices.map((queueFamilyIndex) => ({ queueFamilyIndex })),
      enabledFeatures,
    });
  const device = await newDevice();

  const recording = (queueFamilyIndex = flowFamily, owner = device) => {
    const commandPool = vk.createCommandPool(owner, { queueFamilyIndex });
    const [commands] = vk.allocateCommandBuffers(owner, { commandPool });
    vk.beginCommandBuffer(commands);
    return commands;
  };
  const submit = (commandBuffer, family = flowFamily) =>
    vk.queueSubmit2(vk.getDeviceQueue(device, family), [{ commandBufferInfos: [{ commandBuffer }] }]);
  const run = (record, family = flowFamily) => {
    const commands = recording(family);
    record(commands);
    vk.endCommandBuffer(commands);
    return submit(commands, family);
  };
  const transition = (images, newLayout = GENERAL) =>
    run((commands) => {
      const imageMemoryBarriers = images.map((image) => ({
        ...ANY_WORK,
        image,
        oldLayout: vk.IMAGE_LAYOUT_UNDEFINED,
        newLayout,
      }));
      vk.cmdPipelineBarrier2(commands, { imageMemoryBarriers });
    }, 0);
  const upload = (image, data) => {
    const buffer = vk.createBuffer(device, { size: image.byteLength, usage: vk.BUFFER_USAGE_TRANSFER_SRC_BIT });
    vk.writeBuffer(buffer, data);
    return run((commands) => vk.cmdCopyBufferToImage(commands, buffer, image, GENERAL), 0);
  };
  const download = async (image) => {
    const buffer = vk.createBuffer(device, { size: image.byteLength, usage: vk.BUFFER_USAGE_TRANSFER_DST_BIT });
    await run((commands) => {
      vk.cmdCopyImageToBuffer(commands, image, GENERAL, buffer);
      const toHost = {
        ...ANY_WORK,
        dstStageMask: vk.PIPELINE_STAGE_2_HOST_BIT,
        dstAccessMask: vk.ACCESS_2_HOST_READ_BIT,
      };
      vk.cmdPipelineBarrier2(commands, { memoryBarriers: [toHost] });
    }, 0);
    return vk.readBuffer(buffer);
  };
  const destroyedDevice = async () => {
    const other = await newDevice();
    await vk.destroyDevice(other);
    return other;
  };
  return {
    instance,
    physical,
    device,
    flowFamily,
    newDevice,
    destroyedDevice,
    recording,
    submit,
    run,
    transition,
    upload,
    download,
  };
}

/** A physical device whose instance is gone. */
export async function destroyedPhysicalDevice() {
  const instance = await vk.createInstance();
  const [physical] = vk.enumeratePhysicalDevices(instance);
  await vk.destroyInstance(instance);
  return physical;
}

export const NV_INFO = {
  width: 256,
  height: 128,
  imageFormat: vk.FORMAT_R8_UNORM,
  flowVectorFormat: vk.FORMAT_R16G16_SFIXED5_NV,
  outputGridSize: vk.OPTICAL_FLOW_GRID_SIZE_4X4_BIT_NV,
};

/** The role at each of NVIDIA's binding points, by value. */
export const NV_POINT_ROLES = [undefined, 'input', 'input', 'hint', 'output', 'output', 'cost', 'cost', 'globalFlow'];

export async function openNvRig() {
  const rig = await openRig({ opticalFlow: true });
  const image = (role, info = NV_INFO, changes = {}, owner = rig.device) =>
    vk.createImage(owner, {
      ...imageShape(info, role),
      usage: SAMPLED,
      opticalFlowImageFormatInfo: { usage: ROLES[role] },
      ...changes,
    });
  const view = (role, info = NV_INFO, changes = {}, owner = rig.device) =>
    vk.createImageView(owner, { image: image(role, info, changes, owner) });
  /** A session with the given binding points filled, and its images by point. */
  const boundSession = (changes = {}, points = [1, 2, 4], owner = rig.device) => {
    const info = { ...NV_INFO, ...changes };
    const session = vk.createOpticalFlowSessionNV(owner, info);
    const images = {};
    for (const point of points) {
      images[point] = image(NV_POINT_ROLES[point], info, {}, owner);
      vk.bindOpticalFlowSessionImageNV(
        owner,
        session,
        point,
        vk.createImageView(owner, { image: images[point] }),
        GENERAL,
      );
    }
    return { session, images };
  };
  return { ...rig, image, view, boundSession };
}

export const ARM_INFO = { ...NV_INFO, flowVectorFormat: vk.FORMAT_R16G16_SFLOAT };
const FIRST_CONNECTION = vk.DATA_GRAPH_PIPELINE_NODE_CONNECTION_TYPE_OPTICAL_FLOW_INPUT_ARM;
/** The role at each binding, which here is also the connection's offset from the first. */
const ARM_ROLES = ['input', 'input', 'hint', 'output', 'cost'];
const GRAPH = vk.PIPELINE_BIND_POINT_DATA_GRAPH_ARM;

export async function openArmRig() {
  const rig = await openRig({ dataGraphOpticalFlow: true });
  const { device } = rig;
  const isWritten = (binding) => binding >= 3;
  const bindings = ARM_ROLES.map((_, binding) => ({
    binding,
    descriptorType: isWritten(binding) ? vk.DESCRIPTOR_TYPE_STORAGE_IMAGE : vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE,
  }));
  const setLayouts = [vk.createDescriptorSetLayout(device, { bindings })];
  const layout = vk.createPipelineLayout(device, { setLayouts });
  const pipelineInfo = (changes = {}, used = [0, 1, 3]) => ({
    layout,
    resourceInfos: used.map((binding) => ({ descriptorSet: 0, binding, layout: GENERAL })),
    singleNodeCreateInfo: {
      nodeType: vk.DATA_GRAPH_PIPELINE_NODE_TYPE_OPTICAL_FLOW_ARM,
      connections: used.map((binding) => ({ set: 0, binding, connection: FIRST_CONNECTION + binding })),
      opticalFlowCreateInfo: { ...ARM_INFO, ...changes },
    },
  });
  const image = (binding, info = ARM_INFO, changes = {}) =>
    vk.createImage(device, {
      ...imageShape(info, ARM_ROLES[binding]),
      usage: isWritten(binding) ? TRANSFER | vk.IMAGE_USAGE_STORAGE_BIT : SAMPLED,
      dataGraphOpticalFlowImageFormatInfo: { usage: ROLES[ARM_ROLES[binding]] },
      ...changes,
    });
  const write = (dstSet, dstBinding, target) =>
    vk.updateDescriptorSets(device, [
      {
        dstSet,
        dstBinding,
        imageInfo: { imageView: vk.createImageView(device, { image: target }), imageLayout: GENERAL },
      },
    ]);
  const bindMemory = (session) => {
    for (const { bindPoint, numObjects } of vk.getDataGraphPipelineSessionBindPointRequirementsARM(device, {
      session,
    })) {
      const pieces = Array.from({ length: numObjects }, (_, objectIndex) => ({ session, bindPoint, objectIndex }));
      vk.bindDataGraphPipelineSessionMemoryARM(device, pieces);
    }
  };
  /** A pipeline with a session and images, ready to dispatch. */
  const graph = async (changes = {}, used = [0, 1, 3]) => {
    const [pipeline] = await vk.createDataGraphPipelinesARM(device, [pipelineInfo(changes, used)]);
    const session = vk.createDataGraphPipelineSessionARM(device, { dataGraphPipeline: pipeline });
    bindMemory(session);
    const [set] = vk.allocateDescriptorSets(device, { setLayouts });
    const images = {};
    for (const binding of used) {
      images[binding] = image(binding, { ...ARM_INFO, ...changes });
      write(set, binding, images[binding]);
    }
    const bind = (commands = rig.recording()) => {
      vk.cmdBindPipeline(commands, GRAPH, pipeline);
      vk.cmdBindDescriptorSets(commands, GRAPH, layout, 0, [set]);
      return commands;
    };
    return { pipeline, session, set, images, bind };
  };
  const entries = (family = rig.flowFamily) =>
    vk.getPhysicalDeviceQueueFamilyDataGraphPropertiesARM(rig.physical, family);
  return { ...rig, layout, setLayouts, pipelineInfo, image, write, bindMemory, graph, entries };
}

/** Expects a ValidationError with these properties, and that the driver was not called. */
export async function expectRefusal(call, properties) {
  driver.resetStats();
  const error = await Promise.resolve()
    .then(call)
    .then(
      () => undefined,
      (thrown) => thrown,
    );
  expect(error).toBeInstanceOf(vk.ValidationError);
  const { message, ...rest } = properties;
  if (message) expect(error.message).toMatch(message);
  expect(error).toMatchObject(rest);
  expect(driver.calls()).toEqual([]);
}
