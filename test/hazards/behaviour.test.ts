import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DRIVER_DIR, driverMissing, layerKnows } from '../support/driver.js';
import { commit } from './mistakes.js';

const POISON = 0x7b7b / 32;

describe.skipIf(driverMissing)('a correct client', () => {
  test.each([
    ['rtx4090', 'nv'],
    ['rtx4090', 'nv copy-first copy-last'],
    ['a100', 'nv'],
    ['adreno-grid8', 'nv', { supportedOutputGridSizes: 4 }],
    ['arm', 'arm'],
    ['arm', 'arm copy-first copy-last'],
    ['arm-split', 'arm'],
  ] as const)('gets the true flow and no report on %s (%s)', async (profile, words, overrides) => {
    const run = await commit(profile, words, { layer: true, overrides });
    expect(run.violations).toEqual([]);
    expect(run.x).toBeCloseTo(12, 0);
    expect(run.y).toBeCloseTo(-5, 0);
    expect(run.stats).toMatchObject([{ executes: 1, uploads: 2, downloads: 1, submits: 3 }]);
  });
});

describe.skipIf(driverMissing)('the driver', () => {
  test.for(['rtx4090', 'arm', 'arm-split'] as const)(
    'relays what only the layer checks on %s',
    async (profile, { skip }) => {
      skip(!layerKnows(profile), 'the validation layer is too old');
      const { violations } = await commit(profile, `${profile.split('-')[0]} synchronization2-off`, { layer: true });
      expect(violations[0]).toMatchObject({ source: 'layer', id: 'VUID-vkCmdPipelineBarrier2-synchronization2-03848' });
    },
  );

  test("runs the layer's synchronisation checks", async () => {
    const { violations } = await commit('rtx4090', 'nv transition-not-visible', { layer: true });
    expect(violations[0]).toMatchObject({ source: 'layer', id: 'SYNC-HAZARD-WRITE-AFTER-WRITE' });
  });

  test("records a session's private data", async () => {
    expect((await commit('rtx4090', 'nv')).stats[0].lastPrivateData).toEqual({ id: 1, bytes: [0, 0, 0, 0] });
  });

  test('poisons the outside of regions', async () => {
    const run = await commit('rtx4090', 'nv flags=8 regionCount=1');
    expect(run.violations).toEqual([]);
    expect(run.x).toBeCloseTo(12, 0);
    expect(run.lastX).toBeCloseTo(POISON, 1);
    expect(run.stats[0].lastExecute).toMatchObject({ flags: 1, regions: [{ x: 0, y: 0, width: 256, height: 192 }] });
  });

  test('gives poison to a download that does not wait', async () => {
    expect((await commit('rtx4090', 'nv download-does-not-wait')).x).toBeCloseTo(POISON, 1);
  });

  test('gives poison to a host that reads incoherent memory without invalidating it', async () => {
    expect((await commit('arm-split', 'arm no-invalidate')).x).toBe(61280);
  });

  test.each([-1, 4])('scales vectors by %d', async (scale) => {
    expect((await commit('rtx4090', 'nv', { scale })).x / scale).toBeCloseTo(12, 0);
  });

  test('only lets time pass in timing mode', async () => {
    const run = await commit('rtx4090', 'nv', { timingMs: 40 });
    expect(run.violations).toEqual([]);
    expect(run.waitedMs).toBeGreaterThan(20);
    expect(run.stats).toMatchObject([{ engineBusyMs: 40, engineSpanMs: 40 }]);
  });

  test('still finds races in timing mode', async () => {
    const { ids } = await commit('rtx4090', 'nv copy-first no-barrier', { timingMs: 0 });
    expect(ids).toEqual(['SYNC-read-after-write']);
  });

  test.each([
    ['an injected error', 'rtx4090', 'nv', { inject: 'vkCreateImage:VK_ERROR_OUT_OF_DEVICE_MEMORY:2' }, -2],
    ['device loss', 'rtx4090', 'nv', { loseAfter: 0 }, -4],
    ['no /dev/nvidia-uvm', 'no-uvm', 'nv', {}, -3],
    ['a feature that is false', 'feature-false', 'nv', {}, -8],
    ['an emulated session without a cache', 'arm', 'arm no-cache', {}, -13],
    ['an extension that the emulation does not list', 'arm', 'arm misjudge-dependencies', {}, -7],
  ] as const)('fails cleanly with %s', async (_, profile, words, options, result) => {
    const run = await commit(profile, words, options);
    expect(run.stdout).toBe(`VkResult ${result}\n`);
    expect(run.violations).toEqual([]);
  });

  test('hangs, and objects to the destruction of what is still in flight', async () => {
    const run = await commit('rtx4090', 'nv short-wait', { hangAfter: 0 });
    expect(run.stats[0].executes).toBe(0);
    expect(new Set(run.ids)).toEqual(new Set(['SYNC-destroyed-in-flight']));
  });

  test('names a setting that it cannot read', async () => {
    expect((await commit('rtx4090', 'nv', { inject: 'vkCreateImage' })).ids[0]).toBe('DRIVER-bad-setting');
  });
});

describe.skipIf(driverMissing)('with-driver', () => {
  const run = (...words: string[]) =>
    spawnSync('npm', ['run', '-s', 'with-driver', '--', ...words], { encoding: 'utf8' });
  const client = join(DRIVER_DIR, 'mistakes');

  test("passes a command's output and status through", () => {
    expect(run('t4,a100', 'node', '-e', 'console.log("a b"); process.exit(3)')).toMatchObject({
      status: 3,
      stdout: 'a b\n',
      stderr: '',
    });
  });

  test('succeeds on a clean run, and fails on a leak', () => {
    expect(run('rtx4090', client, 'nv')).toMatchObject({ status: 0, stderr: '' });
    expect(run('rtx4090', client, 'nv', 'exit-without-clean-up')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('LEAK-at-exit: 3 VkImage'),
    });
  });

  test('lists the profiles when given a wrong one', () => {
    expect(run('rtx9090', 'true')).toMatchObject({ status: 2, stderr: expect.stringContaining('adreno-grid8') });
  });
});
