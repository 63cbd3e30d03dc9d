import { afterEach, describe, expect, test } from 'vitest';
import { dropIdleGpus } from '../../lib/backends/survey.js';
import { showsMotion } from '../../lib/conformance/measure.js';
import { scenePair, sceneTruth } from '../../lib/conformance/scenes.js';
import { computeFlow, createSession, listDevices, NoDeviceError } from '../../lib/index.js';
import { CLI } from '../support/cli.js';
import { driver, driverMissing, runOnDriver, useDriver } from '../support/driver.js';

async function choose(options) {
  await using session = await createSession({ width: 256, height: 256, backend: 'auto', ...options });
  return session;
}

describe.skipIf(driverMissing)('choosing a back end', () => {
  useDriver('rtx4090');
  afterEach(dropIdleGpus);

  test.for([
    ['t4', /Turing/, /Ampere/],
    ['jetson', /Jetson/, /cpu back end/],
    ['old-driver', /515.65.01 is too old/, /525.85/],
    ['no-uvm', /nvidia-uvm/, /nvidia-modprobe|nvidia-uvm/],
    ['nvk', /NVK/, /NVIDIA's own driver/],
    ['dozen', /WSL/, /Windows itself/],
    ['adreno-zero', /no grid/, /newer driver/],
    ['feature-false', /feature is off/, /newer driver/],
  ])('%s cannot serve, and each way in says why', async ([profile, reason, remedy]) => {
    driver.setProfile(profile);
    const problem = { reason: expect.stringMatching(reason), remedy: expect.stringMatching(remedy) };
    expect((await listDevices())[0]).toMatchObject({ usable: false, ...problem });
    expect(await choose()).toMatchObject({ backend: 'cpu', reason: problem.reason });
    for (const backend of ['gpu', 'nvidia', 'arm'])
      await expect(choose({ backend })).rejects.toBeInstanceOf(NoDeviceError);
    await expect(choose({ backend: 'gpu' })).rejects.toMatchObject({
      code: 'ERR_NO_DEVICE',
      devices: expect.arrayContaining([expect.objectContaining(problem)]),
    });
  });

  test('a device with no usable format cannot serve', async () => {
    driver.setProfile('rtx4090', { outputFormats: [] });
    expect((await listDevices())[0]).toMatchObject({
      usable: false,
      reason: expect.stringMatching(/no usable format/),
    });
  });

  test.for([
    ['rtx4090', { grid: 8 }, 'grid', /07586/],
    ['rtx4090', { width: 31 }, 'width', /07581/],
    ['rtx4090', { height: 8193 }, 'height', /07582/],
    ['rtx4090', { inputFormat: 'rgba' }, 'inputFormat', /07583/],
    ['rtx4090', { inputFormat: 'nv12', width: 255 }, 'width', /04712/],
    ['rtx4090', { costFormat: 'uint16' }, 'costFormat', /07585/],
    ['adreno-grid8', { grid: 8, cost: true }, 'cost', /07589/],
    ['adreno-grid8', { grid: 8, hintGrid: 8 }, 'hintGrid', /07588/],
    ['arm', { hintGrid: 8 }, 'hintGrid', /09973/],
    ['arm', { width: 63 }, 'width', /09966/],
  ])('on %s, %o is an error by name, and a reason to fall back for auto', async ([profile, options, field, vuid]) => {
    driver.setProfile(profile);
    await expect(choose({ ...options, backend: 'gpu' })).rejects.toMatchObject({
      field,
      received: options[field],
      vuid: expect.stringMatching(vuid),
    });
    expect(await choose(options)).toMatchObject({ backend: 'cpu', reason: expect.stringMatching(vuid) });
    expect(driver.callCounts().vkCreateDevice).toBeUndefined();
  });

  test('a named back end takes the nearest grid in place of the default, and auto does not', async () => {
    driver.setProfile('adreno-grid8');
    for (const backend of ['gpu', 'nvidia'])
      expect(await choose({ backend })).toMatchObject({ backend: 'nvidia', grid: 8 });
    expect(await choose()).toMatchObject({ backend: 'cpu', grid: 4 });
    await expect(choose({ backend: 'gpu', grid: 4 })).rejects.toMatchObject({ field: 'grid', received: 4 });
  });

  test.for([
    [0b1011, 2],
    [0b1000, 8],
  ])('with the grid mask %i, a hinted pair comes back at grid %i', async ([supportedOutputGridSizes, grid]) => {
    driver.setProfile('rtx4090', { supportedOutputGridSizes });
    const scene = { width: 128, height: 96, motion: { x: 3, y: -2 } };
    const { forward } = await computeFlow(...scenePair(scene), { backend: 'gpu', hint: sceneTruth(scene) });
    expect([forward.grid, showsMotion(forward, scene.motion).found]).toEqual([grid, true]);
  });

  test('a GPU with the default grid comes before one without', async () => {
    driver.setProfile(['adreno-grid8', 'arm']);
    expect(await choose({ backend: 'gpu' })).toMatchObject({ backend: 'arm', grid: 4 });
  });

  test('among several GPUs, the first that can serve is taken, or the one that is named', async () => {
    driver.setProfile(['t4', 'no-uvm', 'arm', 'a100']);
    expect(await choose()).toMatchObject({ backend: 'nvidia', device: expect.stringMatching(/A100/) });
    expect((await choose({ grid: 8 })).backend).toBe('arm');
    expect((await choose({ backend: 'arm' })).backend).toBe('arm');
    expect((await choose({ device: 2 })).backend).toBe('arm');
    expect((await choose({ device: 'a100' })).backend).toBe('nvidia');
    await expect(choose({ device: 0 })).rejects.toThrow(/Turing/);
    await expect(choose({ device: 2, backend: 'nvidia' })).rejects.toThrow(/arm back end only/);
    await expect(choose({ device: 4 })).rejects.toThrow(/no such device. Choose from 0 \(Tesla T4\)/);
  });

  test('listDevices gives limits and formats, then the CPU', async () => {
    const [gpu, ...rest] = await listDevices();
    expect(gpu).toMatchObject({
      index: 0,
      usable: true,
      backend: 'nvidia',
      limits: {
        minWidth: 32,
        maxHeight: 8192,
        grids: [1, 2, 4],
        inputFormats: ['gray', 'bgra', 'nv12'],
        costFormats: ['uint8', 'uint32'],
        nativeRegions: 32,
      },
      formats: { cost: ['FORMAT_R32_UINT', 'FORMAT_R8_UINT'] },
    });
    expect(rest).toMatchObject([{ backend: 'cpu', usable: true, limits: { grids: [1, 2, 4, 8] } }]);
  });

  test('sessions share one device, which outlasts the gap between them', async () => {
    await Promise.all([choose(), choose(), listDevices()]);
    await choose();
    expect(driver.callCounts()).toMatchObject({ vkCreateInstance: 1, vkCreateDevice: 1 });
  });

  test('the devices command prints the same, as text or JSON', async () => {
    const run = (...flags) => runOnDriver(['rtx4090', 't4'], [process.execPath, CLI, 'devices', ...flags]);
    expect(await run()).toMatchObject({
      status: 0,
      violations: [],
      stdout: expect.stringMatching(/RTX 4090[\s\S]*32×32 to 8192×8192[\s\S]*cannot serve .*Turing/),
    });
    expect(JSON.parse((await run('--json')).stdout).devices.map(({ usable }) => usable)).toEqual([true, false, true]);
  });

  test('the devices command names a missing driver file', async () => {
    const env = { VK_DRIVER_FILES: '/none.json', VK_ICD_FILENAMES: '/none.json' };
    const { status, stdout } = await runOnDriver(
      'rtx4090',
      [process.execPath, CLI, 'devices'],
      { layer: false },
      { env },
    );
    expect([status, stdout]).toEqual([0, expect.stringMatching(/no (Vulkan )?driver file/)]);
  });

  test('the bench command times each level and each copy queue on the device that it names', async () => {
    const command = [process.execPath, CLI, 'bench', '--size', '96x64', '--seconds', '0.05', '--json'];
    const { stdout, stats, violations } = await runOnDriver('rtx4090', command, { timingMs: 5 });
    const { backend, timings, copyQueues } = JSON.parse(stdout);
    expect([backend, timings.map(({ level }) => level), violations]).toEqual([
      'nvidia',
      ['fast', 'medium', 'slow'],
      [],
    ]);
    expect(copyQueues).toMatchObject([
      { copyQueue: 'general', timings },
      { copyQueue: 'flow', timings: { length: 3 } },
    ]);
    expect(stats[0].executes).toBeGreaterThanOrEqual(18);
    expect(stats[0].commandsBesideExecutes).toBeGreaterThan(0);
    // No machine can beat the engine's own time, however slow or fast it is.
    for (const { pairsPerSecond } of timings) expect(pairsPerSecond).toSatisfy((rate) => rate > 0 && rate <= 200);
  });
});
