// What the spec demands in prose, what NVIDIA's documents add, and the core rules of the calls that go with them.
import { describe, expect, test } from 'vitest';
import * as vk from '../../lib/vulkan/index.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';
import {
  ANY_WORK,
  ARM_INFO,
  expectRefusal,
  GENERAL,
  NV_INFO,
  openArmRig,
  openNvRig,
  SAMPLED,
  TRANSFER,
} from './rig.js';

const region = (x, y, width, height) => ({ offset: { x, y }, extent: { width, height } });
const EVERYTHING = { flags: 0b11111, costFormat: vk.FORMAT_R8_UINT, hintGridSize: 4 };
const ALL_POINTS = [1, 2, 3, 4, 5, 6, 7, 8];

describe.skipIf(driverMissing)('an NV session', () => {
  useDriver('rtx4090');

  test.for(ALL_POINTS)('does not execute with binding point %i empty, emptied or destroyed', async (point) => {
    const rig = await openNvRig();
    const commands = rig.recording();
    const never = rig.boundSession(
      EVERYTHING,
      ALL_POINTS.filter((other) => other !== point),
    );
    const [emptied, destroyed] = [rig.boundSession(EVERYTHING, ALL_POINTS), rig.boundSession(EVERYTHING, ALL_POINTS)];
    vk.bindOpticalFlowSessionImageNV(rig.device, emptied.session, point, null, GENERAL);
    vk.destroyImage(rig.device, destroyed.images[point]);
    for (const { session } of [never, emptied, destroyed]) {
      await expectRefusal(() => vk.cmdOpticalFlowExecuteNV(commands, session), {
        message: /BINDING_POINT_\w+ must be bound/,
      });
    }
  });

  test.for([
    ['a size that is rounded down', 'output', { extent: { width: 62, height: 32 } }, /63×32/],
    ['another format', 'input', { format: vk.FORMAT_B8G8R8A8_UNORM }, /R8_UNORM/],
    [
      'another role',
      'output',
      { opticalFlowImageFormatInfo: { usage: vk.OPTICAL_FLOW_USAGE_HINT_BIT_NV } },
      /usage of view/,
    ],
    ['no role', 'input', { opticalFlowImageFormatInfo: undefined }, /usage of view/],
    ['no sampled usage', 'input', { usage: vk.IMAGE_USAGE_STORAGE_BIT }, /sampled/],
  ])('does not take an image with %s', async ([, role, changes, message]) => {
    const rig = await openNvRig();
    const info = { ...NV_INFO, width: 250 };
    const [session, view] = [vk.createOpticalFlowSessionNV(rig.device, info), rig.view(role, info, changes)];
    const point = role === 'input' ? 1 : 4;
    await expectRefusal(() => vk.bindOpticalFlowSessionImageNV(rig.device, session, point, view, GENERAL), { message });
  });

  test('does not write two results to one image', async () => {
    const rig = await openNvRig();
    const { session, images } = rig.boundSession({ flags: vk.OPTICAL_FLOW_SESSION_CREATE_BOTH_DIRECTIONS_BIT_NV });
    vk.bindOpticalFlowSessionImageNV(
      rig.device,
      session,
      5,
      vk.createImageView(rig.device, { image: images[4] }),
      GENERAL,
    );
    const commands = rig.recording();
    await expectRefusal(() => vk.cmdOpticalFlowExecuteNV(commands, session), { message: /no other point/ });
  });

  test.for([
    [Array(33).fill(region(0, 0, 128, 32)), 'length'],
    [[region(128, 0, 256, 32)], 'width'],
    [[region(0, 96, 128, 64)], 'height'],
    [[region(-128, 0, 128, 32)], 'x'],
    [[region(0, 0, 0, 32)], 'width'],
    [[region(64, 0, 128, 32)], 'x'],
    [[region(0, 16, 128, 32)], 'y'],
  ])('refuses regions that are too many, outside or not aligned (%#)', async ([regions, member]) => {
    const rig = await openNvRig();
    const [commands, { session }] = [rig.recording(), rig.boundSession({ flags: 8 })];
    vk.cmdOpticalFlowExecuteNV(commands, session, { regions: Array(32).fill(region(128, 96, 128, 32)) });
    await expectRefusal(() => vk.cmdOpticalFlowExecuteNV(commands, session, { regions }), {
      message: new RegExp(`\\.${member} must`),
    });
  });

  test('is not rebound in flight, and a rebinding outdates its recordings', async () => {
    const rig = await openNvRig();
    const { session, images } = rig.boundSession();
    const [commands, other] = [rig.recording(), rig.view('input')];
    vk.cmdOpticalFlowExecuteNV(commands, session, { flags: 1 });
    vk.endCommandBuffer(commands);
    await expectRefusal(() => rig.submit(commands), { message: /layout of an image .* IMAGE_LAYOUT_GENERAL/ });
    await rig.transition(Object.values(images));
    for (const point of [1, 2]) await rig.upload(images[point], new Uint8Array(images[point].byteLength));

    const rebind = () => vk.bindOpticalFlowSessionImageNV(rig.device, session, 1, other, GENERAL);
    const finished = rig.submit(commands);
    expect(rebind).toThrow(/session must be idle/);
    expect(() => rig.submit(commands)).toThrow(/03875/);
    expect(() => vk.beginCommandBuffer(commands)).toThrow(/00049/);
    await finished;
    rebind();
    await expectRefusal(() => rig.submit(commands), { vuid: 'VUID-vkQueueSubmit2-commandBuffer-03874' });
  });

  test('takes no sType, pNext or misspelt member, and reads each member once', async () => {
    const { device } = await openNvRig();
    let reads = 0;
    const shifty = Object.defineProperty({ ...NV_INFO }, 'width', { get: () => (reads++ === 0 ? 64 : 1) });
    vk.createOpticalFlowSessionNV(device, shifty);
    for (const [key, message] of [
      ['sType', /unknown/],
      ['pNext', /unknown/],
      ['outputGrid', /"outputGridSize"/],
    ]) {
      await expectRefusal(() => vk.createOpticalFlowSessionNV(device, { ...NV_INFO, [key]: 1 }), { message });
    }
  });

  test('needs its feature', async () => {
    const { physical } = await openNvRig();
    const plain = await vk.createDevice(physical, { queueCreateInfos: [{ queueFamilyIndex: 0 }] });
    await expectRefusal(() => vk.createOpticalFlowSessionNV(plain, NV_INFO), {
      message: /enabledFeatures.opticalFlow/,
    });
  });
});

describe.skipIf(driverMissing)('the core calls', () => {
  useDriver('rtx4090');
  const extent = { width: 64, height: 64 };

  async function arrange() {
    const rig = await openNvRig();
    const image = (changes) =>
      vk.createImage(rig.device, { format: vk.FORMAT_R8_UNORM, extent, usage: SAMPLED, ...changes });
    const buffer = (size, usage = 3) => vk.createBuffer(rig.device, { size, usage });
    image({ format: vk.FORMAT_G8_B8R8_2PLANE_420_UNORM });
    return {
      ...rig,
      newImage: image,
      images: {
        plain: image(),
        small: image({ extent: { width: 8, height: 8 } }),
        transfer: image({ usage: TRANSFER }),
        sampled: image({ usage: 4 }),
      },
      buffers: { fits: buffer(4096), short: buffer(4095), source: buffer(4096, 1) },
      commands: rig.recording(0),
      semaphore: vk.createSemaphore(rig.device, { initialValue: 5 }),
      queue: vk.getDeviceQueue(rig.device, 0),
    };
  }

  test.for([
    [/00381/, (r) => r.newDevice([6])],
    [/02802/, (r) => r.newDevice([0, 0])],
    [/at least one queue/, (r) => r.newDevice([])],
    [/00384/, (r) => vk.getDeviceQueue(r.device, 1)],
    [/00385/, (r) => vk.getDeviceQueue(r.device, 0, 1)],
    [/02252/, (r) => r.newImage({ extent: { width: 2 ** 20, height: 1 } })],
    [/04712/, (r) => r.newImage({ format: vk.FORMAT_G8_B8R8_2PLANE_420_UNORM, extent: { width: 63, height: 64 } })],
    [/single bit/, (r) => r.newImage({ opticalFlowImageFormatInfo: { usage: 6 } })],
    [/04441/, (r) => vk.createImageView(r.device, { image: r.images.transfer })],
    [/to 1073741824/, (r) => vk.createBuffer(r.device, { size: 2 ** 30 + 1, usage: 1 })],
    [/at most 4095 bytes/, (r) => vk.writeBuffer(r.buffers.fits, new Uint8Array(4096), 1)],
    [/size must be/, (r) => vk.readBuffer(r.buffers.fits, 4000, 97)],
    [/00171/, (r) => vk.cmdCopyBufferToImage(r.commands, r.buffers.short, r.images.plain, GENERAL)],
    [/00177/, (r) => vk.cmdCopyBufferToImage(r.commands, r.buffers.fits, r.images.sampled, GENERAL)],
    [/00183/, (r) => vk.cmdCopyImageToBuffer(r.commands, r.images.plain, GENERAL, r.buffers.short)],
    [/00191/, (r) => vk.cmdCopyImageToBuffer(r.commands, r.images.plain, GENERAL, r.buffers.source)],
    [/format and extent/, (r) => vk.cmdCopyImage(r.commands, r.images.plain, GENERAL, r.images.small, GENERAL)],
    [
      /03849/,
      (r) =>
        vk.cmdPipelineBarrier2(r.commands, {
          memoryBarriers: [{ srcStageMask: vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV }],
        }),
    ],
    [/a bigint/, (r) => vk.cmdPipelineBarrier2(r.commands, { memoryBarriers: [{ srcStageMask: 0x10000 }] })],
    [
      /newLayout must/,
      (r) =>
        vk.cmdPipelineBarrier2(r.commands, {
          imageMemoryBarriers: [{ ...ANY_WORK, image: r.images.plain, oldLayout: 0, newLayout: 0 }],
        }),
    ],
    [/03874/, (r) => r.submit(r.commands, 0)],
    [/03878/, (r) => r.submit(r.commands, r.flowFamily)],
    [/from 0 to 5/, (r) => vk.queueSubmit2(r.queue, [{ waitSemaphoreInfos: [{ semaphore: r.semaphore, value: 6 }] }])],
    [/03882/, (r) => vk.queueSubmit2(r.queue, [{ signalSemaphoreInfos: [{ semaphore: r.semaphore, value: 5 }] }])],
  ])('refuse with %s', async ([message, call]) => {
    const rig = await arrange();
    await expectRefusal(() => call(rig), { message });
  });

  test('a refused submission changes nothing', async () => {
    const { queue, semaphore } = await arrange();
    const signal = { signalSemaphoreInfos: [{ semaphore, value: 6 }] };
    await expectRefusal(() => vk.queueSubmit2(queue, [signal, signal]), {
      field: 'submits[1].signalSemaphoreInfos[0].value',
    });
    await vk.queueSubmit2(queue, [signal]);
    expect(driver.stats().submits).toBe(1);
  });
});

describe.skipIf(driverMissing)('an ARM dispatch', () => {
  useDriver('arm');

  test('needs its memory, its pipeline, and images that fit', async () => {
    const rig = await openArmRig();
    const [graph, other] = [await rig.graph(), await rig.graph()];
    const refused = (commands, session, message) =>
      expectRefusal(() => vk.cmdDispatchDataGraphARM(commands, session), { message });
    const [dataGraphPipeline] = await vk.createDataGraphPipelinesARM(rig.device, [rig.pipelineInfo()]);
    const unbound = vk.createDataGraphPipelineSessionARM(rig.device, { dataGraphPipeline });
    await refused(graph.bind(), unbound, /memory/);
    await refused(other.bind(), graph.session, /bound pipeline/);
    const withoutSets = rig.recording();
    vk.cmdBindPipeline(withoutSets, vk.PIPELINE_BIND_POINT_DATA_GRAPH_ARM, graph.pipeline);
    await refused(withoutSets, graph.session, /descriptor set that is bound/);
    rig.write(graph.set, 3, rig.image(3, ARM_INFO, { extent: { width: 32, height: 32 } }));
    await refused(graph.bind(), graph.session, /64×32/);
  });

  test('is not recorded while its pipeline is in flight, and outdates the recording before it', async () => {
    const rig = await openArmRig();
    const { session, images, bind } = await rig.graph();
    await rig.transition(Object.values(images));
    for (const binding of [0, 1]) await rig.upload(images[binding], new Uint8Array(images[binding].byteLength));
    const record = () => {
      const commands = bind();
      vk.cmdDispatchDataGraphARM(commands, session, { opticalFlowDispatchInfo: { flags: 1 } });
      vk.endCommandBuffer(commands);
      return commands;
    };
    const [older, newer] = [record(), record()];
    await expectRefusal(() => rig.submit(older), { message: /recorded again/ });
    const finished = rig.submit(newer);
    expect(record).toThrow(/pipeline must be idle/);
    await finished;
  });
});
