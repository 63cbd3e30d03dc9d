// What the GPU back ends ask of the driver. The conformance suite checks what comes back.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { dropIdleGpus } from '../../lib/backends/survey.js';
import { sceneFrame, scenePair } from '../../lib/conformance/scenes.js';
import { createSession, FlowField } from '../../lib/index.js';
import * as vk from '../../lib/vulkan/index.js';
import { driver, driverMissing, useDriver } from '../support/driver.js';

const SIZE = { width: 256, height: 136 };
// Each pair has a motion of its own, so a result from the wrong slot shows.
const motionOf = (pair) => (pair % 5) - 2;
const frames = (count) => {
  let position = 0;
  return Array.from({ length: count }, (_, index) => {
    position += index > 0 ? motionOf(index - 1) : 0;
    return sceneFrame({ ...SIZE, motion: { x: 1, y: 0 } }, position);
  });
};
const centreX = ({ vectors, width, height }) => Math.round(vectors[((height >> 1) * width + (width >> 1)) * 2]) + 0;
const open = (options) => createSession({ ...SIZE, backend: 'gpu', level: 'fast', ...options });

async function drain(stream, each = () => {}) {
  let index = 0;
  for await (const result of stream) each(result, index++);
  return index;
}

describe.skipIf(driverMissing)('a GPU session', () => {
  useDriver('rtx4090');
  afterEach(() => {
    vi.unstubAllEnvs();
    return dropIdleGpus();
  });

  test.for([
    ['rtx4090', 'general'],
    ['rtx4090', 'flow'],
    ['a100', 'general'],
    ['arm', 'general'],
    ['arm-split', 'general'],
    ['arm-split', 'flow'],
  ])(
    'on %s, copying on the %s queue, streams in order, uploads each frame once, and then creates nothing',
    async ([profile, copyQueue]) => {
      vi.stubEnv('VK_OPTICAL_FLOW_COPY_QUEUE', copyQueue);
      driver.setProfile(profile);
      await using session = await open({ backward: true, cost: true });
      const check = ({ forward, backward }, pair) =>
        expect([centreX(forward), centreX(backward)]).toEqual([motionOf(pair), 0 - motionOf(pair)]);
      expect(await drain(session.stream(frames(12)), check)).toBe(11);
      driver.resetStats();
      expect(await drain(session.stream(frames(24)), check)).toBe(23);
      expect(driver.stats()).toMatchObject({ uploads: 24, objectsCreated: 0 });
      expect(driver.callCounts()).not.toHaveProperty('vkBindOpticalFlowSessionImageNV');
    },
  );

  test('keeps one NVIDIA session, with temporal hints on in a stream and off for a pair', async () => {
    await using session = await open();
    await drain(session.stream(frames(3)));
    expect(driver.stats().lastExecute.flags).toBe(0);
    await session.compute(...frames(2));
    expect(driver.stats().lastExecute.flags).toBe(vk.OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV);
    await drain(session.stream(frames(3), { temporalHints: false }));
    expect(driver.stats().lastExecute.flags).toBe(vk.OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV);
    expect(driver.callCounts().vkCreateOpticalFlowSessionNV).toBe(1);
  });

  test.for([
    ['', false],
    ['general', false],
    ['flow', true],
  ])('with the copy queue "%s", has copies in the batch of the execute: %s', async ([queue, beside]) => {
    vi.stubEnv('VK_OPTICAL_FLOW_COPY_QUEUE', queue);
    await using session = await open();
    await drain(session.stream(frames(3)));
    expect(driver.stats().commandsBesideExecutes > 0).toBe(beside);
    expect(driver.callCounts().vkQueueSubmit2).toBe(2 * 3);
  });

  test.for(['gpu', 'auto', 'cpu'])('refuses an unknown copy queue with the %s back end', async (backend) => {
    vi.stubEnv('VK_OPTICAL_FLOW_COPY_QUEUE', 'transfer');
    await expect(open({ backend })).rejects.toMatchObject({
      code: 'ERR_VALIDATION',
      field: 'VK_OPTICAL_FLOW_COPY_QUEUE',
      received: 'transfer',
    });
  });

  // Once the host has waited for a pair, that alone orders it before the next, and a missing wait cannot show.
  test.for([
    ['rtx4090', 'general'],
    ['rtx4090', 'flow'],
    ['adreno-grid8', 'general'],
  ])('on %s with the %s queue, orders pairs that were all submitted before any ran', async ([profile, queue]) => {
    vi.stubEnv('VK_OPTICAL_FLOW_COPY_QUEUE', queue);
    driver.setProfile(profile, { minHeight: 32 });
    await using session = await open();
    const clip = frames(5);
    driver.hang();
    const pending = clip.slice(1).map((frame, index) => session.compute(clip[index], frame));
    expect(driver.callCounts().vkQueueSubmit2).toBe(4 * 3);
    driver.resume();
    expect((await Promise.all(pending)).map(({ forward }) => centreX(forward))).toEqual([0, 1, 2, 3].map(motionOf));
  });

  test.for(['rtx4090', 'arm'])('tells %s the level', async (profile) => {
    driver.setProfile(profile);
    const seen = [];
    for (const level of ['slow', 'medium', 'fast']) {
      await using session = await open({ level });
      await session.compute(...frames(2));
      seen.push(driver.stats().lastExecute.performanceLevel);
    }
    expect(seen).toEqual([
      vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_SLOW_NV,
      vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_MEDIUM_NV,
      vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_FAST_NV,
    ]);
  });

  test.for(['rtx4090', 'arm'])('on %s, gives a later stream the bytes that a fresh session would', async (profile) => {
    driver.setProfile(profile);
    const collect = async (session) => {
      const all = [];
      await drain(session.stream(frames(4)), ({ forward }) => all.push(Buffer.from(forward.vectors.buffer)));
      return Buffer.concat(all);
    };
    await using fresh = await open();
    await using used = await open();
    await drain(used.stream(scenePair({ ...SIZE, motion: { x: 30, y: -20 }, seed: 3 })));
    expect((await collect(used)).equals(await collect(fresh))).toBe(true);
  });

  test('sends a large hint whole, and no hint after it', async () => {
    const far = { width: 480, height: 200, motion: { x: 230, y: 0 }, coarsest: 6 };
    await using session = await open({ width: 480, height: 200, grid: 1, hintGrid: 1 });
    const follows = async (hint) => {
      const { vectors } = (await session.compute(...scenePair(far), { hint })).forward;
      return [20, 100, 180].map((y) => Math.round(vectors[(y * 480 + 100) * 2]) === 230).join();
    };
    const hint = new FlowField({
      width: 480,
      height: 200,
      vectors: new Float32Array(192_000).map((_, at) => (at % 2 ? 0 : 230)),
    });
    const seen = [await follows(), await follows(hint), await follows(), await follows(), await follows(hint)];
    const [never, always] = ['false,false,false', 'true,true,true'];
    expect(seen).toEqual([never, always, never, never, always]);
  });

  test.for([
    [{ x: 130, y: 40, width: 9, height: 9 }, [{ x: 128, y: 32, width: 128, height: 32 }]],
    [{ x: 130, y: 127, width: 9, height: 9 }, []],
  ])('gives NVIDIA %o aligned, or as the whole frame, and returns only what was asked for', async ([region, sent]) => {
    await using session = await open({ allowRegions: true });
    const { forward } = await session.compute(...frames(2), { regions: [region] });
    expect(driver.stats().lastExecute.regions).toEqual(sent);
    const known = forward.vectors.filter(Number.isFinite);
    expect(known.length).toBe(3 * 3 * 2);
    for (let cell = 0; cell < 9; cell++) expect(Math.hypot(known[cell * 2] + 2, known[cell * 2 + 1])).toBeLessThan(1.5);
  });

  test('gives back a device that hung, once it has recovered', async () => {
    const hung = await open({ timeout: 100 });
    driver.hang();
    await expect(hung.compute(...frames(2))).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    await hung.close();
    driver.resume();
    await vi.waitFor(async () => {
      await (await open()).close();
      await dropIdleGpus();
      expect(driver.liveObjects()).toEqual({});
    }, 20_000);
  });

  test('tells ARM which frame it has seen, and the magnitude hint', async () => {
    driver.setProfile('arm');
    await using forward = await open();
    await drain(forward.stream(frames(3), { magnitudeHint: 7 }));
    expect(driver.stats().lastExecute).toMatchObject({
      flags: vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_INPUT_IS_PREVIOUS_REFERENCE_BIT_ARM,
      magnitudeHint: 7,
    });
    await forward.compute(...frames(2), { temporalHints: true });
    expect(driver.stats().lastExecute).toMatchObject({ flags: 0, magnitudeHint: 0 });
    await forward.compute(...frames(2));
    expect(driver.stats().lastExecute.flags).toBe(vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_ARM);
    await using both = await open({ backward: true });
    await drain(both.stream(frames(3)));
    expect(driver.stats().lastExecute.flags).toBe(
      vk.DATA_GRAPH_OPTICAL_FLOW_EXECUTE_REFERENCE_IS_PREVIOUS_INPUT_BIT_ARM,
    );
  });

  test.for(['rtx4090', 'arm'])('in timing mode on %s, gets a smooth field that is not all zeros', async (profile) => {
    driver.setProfile(profile);
    driver.setTiming(0);
    await using session = await open();
    const { vectors } = (await session.compute(...frames(2))).forward;
    expect([Math.min(...vectors), Math.max(...vectors)]).toEqual([-2, 2]);
    expect(vectors.subarray(2).every((value, at) => Math.abs(value - vectors[at]) < 0.1)).toBe(true);
  });

  test('takes the narrow cost format, though the driver lists the wide one first', async () => {
    await using session = await open({ cost: true });
    expect((await session.compute(...frames(2))).forward.cost).toBeInstanceOf(Uint8Array);
  });

  test('falls back to colour frames on a device without gray ones', async () => {
    driver.setProfile('rtx4090', { inputFormats: [vk.FORMAT_G8_B8R8_2PLANE_420_UNORM, vk.FORMAT_B8G8R8A8_UNORM] });
    await using session = await open();
    expect(centreX((await session.compute(...frames(2))).forward)).toBe(-2);
  });
});
