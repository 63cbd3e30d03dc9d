import { describe, expect, test } from 'vitest';
import { scenePair } from '../../lib/conformance/scenes.js';
import * as vk from '../../lib/vulkan/index.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';
import { ARM_INFO, NV_INFO, openArmRig, openNvRig } from './rig.js';

const UNRELATED = { flags: vk.OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV };
const MOTION = { x: 12, y: -5 };

/** A vector in 32nds of a pixel, give or take one: the test driver estimates the motion. */
const raw = (...units) => units.map((value) => expect.toSatisfy((found) => Math.abs(found - value) <= 1, `${value}`));

function medianVector(numbers) {
  return [0, 1].map((axis) => {
    const values = numbers.filter((_, index) => index % 2 === axis).sort();
    return values[values.length >> 1];
  });
}

const LAYOUTS = {
  [vk.FORMAT_R8_UNORM]: (gray) => gray,
  [vk.FORMAT_B8G8R8A8_UNORM]: (gray) => Uint8Array.from({ length: gray.length * 4 }, (_, index) => gray[index >> 2]),
  [vk.FORMAT_G8_B8R8_2PLANE_420_UNORM]: (gray) =>
    Uint8Array.from({ length: gray.length * 1.5 }, (_, index) => gray[index] ?? 128),
};

async function runSession(rig, changes, points, fill = async () => {}, executeInfo = UNRELATED) {
  const { width, height, imageFormat } = { ...NV_INFO, ...changes };
  const { session, images } = rig.boundSession(changes, points);
  await rig.transition(Object.values(images));
  const frames = scenePair({ width, height, motion: MOTION });
  await rig.upload(images[1], LAYOUTS[imageFormat](frames[0].data));
  await rig.upload(images[2], LAYOUTS[imageFormat](frames[1].data));
  await fill(images);
  await rig.run((commands) => vk.cmdOpticalFlowExecuteNV(commands, session, executeInfo));
  return images;
}

describe.skipIf(driverMissing)('VK_NV_optical_flow through the wrappers', () => {
  useDriver('rtx4090');
  const rawVectors = async (rig, image) => new Int16Array(await rig.download(image));

  test.for([1, 2, 4])(
    'a shift of (12, -5) reads as (384, -160) in ceil(size / grid) cells at grid %i',
    async (outputGridSize) => {
      const rig = await openNvRig();
      const images = await runSession(rig, { width: 251, height: 189, outputGridSize }, [1, 2, 4]);
      const vectors = await rawVectors(rig, images[4]);
      expect(vectors.length).toBe(Math.ceil(251 / outputGridSize) * Math.ceil(189 / outputGridSize) * 2);
      expect(medianVector(vectors)).toEqual(raw(384, -160));
    },
  );

  test.for(Object.keys(LAYOUTS).map(Number))('frames in format %i give the same motion', async (imageFormat) => {
    const rig = await openNvRig();
    const images = await runSession(rig, { imageFormat }, [1, 2, 4]);
    expect(medianVector(await rawVectors(rig, images[4]))).toEqual(raw(384, -160));
  });

  test.for([
    [vk.FORMAT_R8_UINT, Uint8Array],
    [vk.FORMAT_R32_UINT, Uint32Array],
  ])('all eight binding points work together, with cost format %i', async ([costFormat, CostArray]) => {
    const rig = await openNvRig();
    const hint = (images) =>
      rig.upload(
        images[3],
        Int16Array.from({ length: images[3].byteLength / 2 }, (_, index) => [384, -160][index % 2]),
      );
    const images = await runSession(
      rig,
      { flags: 0b10111, costFormat, hintGridSize: 8 },
      [1, 2, 3, 4, 5, 6, 7, 8],
      hint,
    );
    expect(medianVector(await rawVectors(rig, images[4]))).toEqual(raw(384, -160));
    expect(medianVector(await rawVectors(rig, images[5]))).toEqual(raw(-384, 160));
    const [x, y] = await rawVectors(rig, images[8]);
    expect(Math.hypot(x - 384, y + 160)).toBeLessThan(2);

    // What leaves the frame has no match: on the right going forward, on the left going backward.
    const columnCost = (cost, column) =>
      cost.filter((_, cell) => cell % 64 === column).reduce((sum, value) => sum + value, 0);
    const [forward, backward] = [
      new CostArray(await rig.download(images[6])),
      new CostArray(await rig.download(images[7])),
    ];
    expect(columnCost(forward, 63)).toBeGreaterThan(2 * columnCost(forward, 32));
    expect(columnCost(backward, 0)).toBeGreaterThan(2 * columnCost(backward, 32));
  });

  test('only the regions are computed', async () => {
    const rig = await openNvRig();
    const regions = [{ offset: { x: 0, y: 32 }, extent: { width: 128, height: 64 } }];
    const images = await runSession(
      rig,
      { flags: vk.OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV },
      [1, 2, 4],
      undefined,
      { ...UNRELATED, regions },
    );
    const vectors = await rawVectors(rig, images[4]);
    const row = (from, to) => vectors.slice((16 * 64 + from) * 2, (16 * 64 + to) * 2);
    expect(medianVector(row(0, 32))).toEqual(raw(384, -160));
    expect(medianVector(row(32, 64))).not.toEqual(raw(384, -160));
  });

  test("the format query gives the driver's list, also after VK_INCOMPLETE", async () => {
    const { physical } = await openNvRig();
    driver.inject('vkGetPhysicalDeviceOpticalFlowImageFormatsNV', 'VK_INCOMPLETE', 2);
    const formats = vk.getPhysicalDeviceOpticalFlowImageFormatsNV(physical, {
      usage: vk.OPTICAL_FLOW_USAGE_COST_BIT_NV,
    });
    expect(formats).toEqual([{ format: vk.FORMAT_R32_UINT }, { format: vk.FORMAT_R8_UINT }]);
    expect(driver.callCounts().vkGetPhysicalDeviceOpticalFlowImageFormatsNV).toBe(4);
  });

  test('the format query may be empty', async () => {
    driver.setProfile('rtx4090', { hintFormats: [] });
    const { physical } = await openNvRig();
    expect(
      vk.getPhysicalDeviceOpticalFlowImageFormatsNV(physical, { usage: vk.OPTICAL_FLOW_USAGE_HINT_BIT_NV }),
    ).toEqual([]);
  });

  test('private data reaches the driver', async () => {
    const { device } = await openNvRig();
    vk.createOpticalFlowSessionNV(device, {
      ...NV_INFO,
      privateDataInfo: { id: 7, privateData: Uint8Array.of(9, 1, 2, 3).subarray(1) },
    });
    expect(driver.stats().lastPrivateData).toEqual({ id: 7, bytes: [1, 2, 3] });
  });

  test('a timeline semaphore orders work across queues with no wait on the host', async () => {
    const rig = await openNvRig();
    const { session, images } = rig.boundSession();
    await rig.transition(Object.values(images));
    const [upload, flow] = [rig.recording(0), rig.recording()];
    scenePair({ width: NV_INFO.width, height: NV_INFO.height, motion: MOTION }).forEach(({ data }, index) => {
      const buffer = vk.createBuffer(rig.device, { size: data.length, usage: vk.BUFFER_USAGE_TRANSFER_SRC_BIT });
      vk.writeBuffer(buffer, data);
      vk.cmdCopyBufferToImage(upload, buffer, images[index + 1], vk.IMAGE_LAYOUT_GENERAL);
    });
    vk.cmdOpticalFlowExecuteNV(flow, session, UNRELATED);
    for (const commands of [upload, flow]) vk.endCommandBuffer(commands);
    const handover = { semaphore: vk.createSemaphore(rig.device), value: 1 };
    const atFlow = { ...handover, stageMask: vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV };
    const submit = (family, commandBuffer, semaphores) =>
      vk.queueSubmit2(vk.getDeviceQueue(rig.device, family), [
        { commandBufferInfos: [{ commandBuffer }], ...semaphores },
      ]);
    await Promise.all([
      submit(0, upload, { signalSemaphoreInfos: [handover] }),
      submit(rig.flowFamily, flow, { waitSemaphoreInfos: [atFlow] }),
    ]);
    expect(medianVector(await rawVectors(rig, images[4]))).toEqual(raw(384, -160));
  });

  test('an object that is destroyed while in use lasts until the work has finished', async () => {
    const rig = await openNvRig();
    const { session, images } = rig.boundSession();
    await rig.transition(Object.values(images));
    for (const point of [1, 2]) await rig.upload(images[point], new Uint8Array(images[point].byteLength));
    driver.hang();
    const finished = rig.run((commands) => vk.cmdOpticalFlowExecuteNV(commands, session, UNRELATED));
    const destroyed = vk.destroyDevice(rig.device);
    expect(driver.liveObjects()).toMatchObject({ VkOpticalFlowSessionNV: 1, VkImage: 3 });
    driver.resume();
    await Promise.all([finished, destroyed]);
    expect(driver.liveObjects()).toEqual({ VkInstance: 1 });
  });
});

describe.skipIf(driverMissing)('VK_ARM_data_graph_optical_flow through the wrappers', () => {
  useDriver('arm');

  test('a shift of (12, -5) reads as half floats in frame pixels', async () => {
    const rig = await openArmRig();
    const { session, images, bind } = await rig.graph();
    await rig.transition(Object.values(images));
    const frames = scenePair({ width: ARM_INFO.width, height: ARM_INFO.height, motion: MOTION });
    for (const binding of [0, 1]) await rig.upload(images[binding], frames[binding].data);
    await rig.run((commands) =>
      vk.cmdDispatchDataGraphARM(bind(commands), session, { opticalFlowDispatchInfo: UNRELATED }),
    );
    const [x, y] = medianVector(new Uint16Array(await rig.download(images[3])));
    expect(Math.abs(x - 0x4a00)).toBeLessThanOrEqual(4);
    expect(Math.abs(y - 0xc500)).toBeLessThanOrEqual(8);
  });

  test('the queries give limits, and the formats that suit every usage bit', async () => {
    const { physical, flowFamily, entries } = await openArmRig();
    const entry = entries().find(({ operation }) => operation.name === 'OpticalFlow');
    const formats = (usage) =>
      vk.getPhysicalDeviceQueueFamilyDataGraphOpticalFlowImageFormatsARM(physical, flowFamily, entry, { usage });
    expect(
      vk.getPhysicalDeviceQueueFamilyDataGraphEngineOperationPropertiesARM(physical, flowFamily, entry),
    ).toMatchObject({ minWidth: 64, maxHeight: 8192, supportedOutputGridSizes: 15 });
    expect(formats(2 | 4)).toEqual([{ format: vk.FORMAT_R16G16_SFLOAT }]);
    expect(formats(1 | 8)).toEqual([]);
  });
});
