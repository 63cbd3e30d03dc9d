import { describe, expect, test } from 'vitest';
import { readFlow } from '../../lib/io/index.js';
import { resultsIn } from '../dataset/fixtures.js';
import { panningFrames, pgmOf, y4mOf } from '../io/fixtures.js';
import { CLI, type Scratch, scratchFolders } from '../support/cli.js';
import { type DriverOptions, driverMissing, type Profiles, runOnDriver } from '../support/driver.js';
import { expectMotion, fails, numbered, RECORD, succeeds } from './fixtures.js';

const scratch = scratchFolders();
const frames = panningFrames(9, 194, 130);

function inputs(): Scratch {
  const dir = scratch();
  dir.write('a.pgm', pgmOf(frames[0]));
  dir.write('b.pgm', pgmOf(frames[1]));
  dir.write('clip.y4m', y4mOf(frames));
  return dir;
}

async function dump(dir: Scratch, profile: Profiles, args: string, options: DriverOptions = {}) {
  const command = [process.execPath, CLI, 'dump', ...args.split(' '), '--json'];
  const run = await runOnDriver(profile, command, options, { cwd: dir.root, env: { VK_OPTICAL_FLOW_BACKEND: '' } });
  // What a hung device still uses cannot be freed.
  expect(run.violations.filter(({ id }) => options.hangAfter === undefined || id !== 'LEAK-at-exit')).toEqual([]);
  return { ...run, json: () => JSON.parse(run.stdout) };
}

describe.skipIf(driverMissing)('dump on the test driver', () => {
  test.each([
    ['rtx4090', 'nvidia', '--input-format nv12 --cost-format uint32 --hint-grid 8'],
    ['rtx4090', 'nvidia', '--input-format bgra --cost --grid 1 --level fast --device 0'],
    ['arm', 'arm', '--cost --magnitude-hint 3'],
  ] as const)('%s serves a pair as %s with %s', async (profile, backend, flags) => {
    const dir = inputs();
    await succeeds(dir.run('dump a.pgm b.pgm -o hint.flo'));
    const args = `a.pgm b.pgm -o f.flo --backward --global-flow --hint hint.flo --roi 32,32,64,64 ${flags}`;
    const result = await succeeds(dump(dir, profile, args));
    expect(result.json()).toMatchObject({ backend, pairs: 1, globalFlow: { x: expect.closeTo(2, 0) } });
    const forward = await readFlow(dir.path('f.flo'));
    expect(forward.vectors.filter(Number.isFinite).length).toBe(2 * 64 * 64);
    expectMotion(forward, 2, -1);
    expectMotion(await readFlow(dir.path('f.backward.flo')), -2, 1);
    expect(dir.read('f.cost.npy').toString('latin1')).toContain("'shape': (130, 194)");
  });

  test.each(['rtx4090', 'arm'] as const)('%s gets each frame of a clip once', async (profile) => {
    const dir = inputs();
    const run = dump(dir, profile, 'clip.y4m -o out --backend gpu');
    await succeeds(run);
    expect((await run).stats).toMatchObject([{ uploads: 9, executes: 8 }]);
    expectMotion(await readFlow(dir.path('out/000007.flo')), 2, -1);
  });

  test.each(['all', '0,2'])('--device %s spreads clips over the GPUs that can serve', async (devices) => {
    const dir = inputs();
    const clips = [0, 1, 2, 3].map((clip) => dir.write(`${clip}.y4m`, y4mOf(frames.slice(clip, clip + 3))));
    const run = dump(dir, ['rtx4090', 't4', 'a100'], `${clips.join(' ')} -o out --jobs 2 --device ${devices}`);
    const result = (await succeeds(run)).json();
    expect(result.inputs.map(({ input }) => input)).toEqual(clips);
    expect([result.inputs[0], result.inputs[2]]).toMatchObject([
      { device: expect.stringMatching(/4090/), deviceIndex: 0 },
      { device: expect.stringMatching(/A100/), deviceIndex: 2 },
    ]);
    await succeeds(dump(dir, 'rtx4090', `${clips.join(' ')} -o one --jobs 1`));
    expect(resultsIn(dir)).toEqual(resultsIn(dir, 'one'));
  });

  test('--device all with no usable GPU exits with 3', async () => {
    await fails(dump(inputs(), 't4', 'clip.y4m -o out --device all'), 3, /no usable device.*\n.*T4/);
  });

  test('temporal hints are on in a clip, unless turned off', async () => {
    const flagsOf = async (args: string) => (await dump(inputs(), 'rtx4090', args)).stats[0].lastExecute.flags;
    expect([await flagsOf('clip.y4m -o out'), await flagsOf('clip.y4m -o out --no-temporal-hints')]).toEqual([0, 1]);
  });

  test('with no usable device, auto says why it takes the CPU, and a named back end exits with 3', async () => {
    const dir = inputs();
    const fallback = await succeeds(dump(dir, 't4', 'a.pgm b.pgm -o f.flo'));
    expect(fallback.stderr).toMatch(/back end: cpu .*no GPU can serve/);
    dir.write('list.txt', 'clip.y4m');
    for (const input of ['clip.y4m', '--list list.txt']) {
      const result = await fails(dump(dir, 't4', `${input} -o out --backend nvidia`), 3, /no usable device/);
      expect(result.json().error).toMatchObject({ code: 'ERR_NO_DEVICE', devices: [{ remedy: expect.any(String) }] });
    }
    expect(dir.list()).not.toContain('out');
  });

  test("a size past the device's limit names the input and the VUID", async () => {
    const run = dump(inputs(), 'rtx4090', 'a.pgm b.pgm -o f.flo --backend nvidia --resize 8x8');
    await fails(run, 2, /a.pgm: .*width.*VUID-VkOpticalFlowSessionCreateInfoNV-width-07581/);
  });

  test('a lost device exits with 1 and keeps whole files, and only the same back end may resume', async () => {
    const dir = inputs();
    // The validation layer takes the work of a lost device to be still in flight.
    const lost = await fails(
      dump(dir, 'rtx4090', 'clip.y4m -o out', { loseAfter: 6, layer: false }),
      1,
      /VK_ERROR_DEVICE_LOST/,
    );
    const { pairs, error } = lost.json();
    expect([pairs > 0 && pairs <= 6, error.code]).toEqual([true, 'ERR_DEVICE_LOST']);
    expect(dir.list('out')).toEqual([RECORD, ...numbered([...Array(pairs).keys()])]);
    await fails(dump(dir, 't4', 'clip.y4m -o out --resume'), 2, /came from the nvidia back end, not cpu/);
    const resumed = await succeeds(dump(dir, 'rtx4090', 'clip.y4m -o out --resume'));
    expect(resumed.json()).toMatchObject({ pairs: 8 - pairs, skipped: pairs });
  });

  test('a hung device ends in --timeout', async () => {
    const run = dump(inputs(), 'rtx4090', 'clip.y4m -o out --timeout 300', { hangAfter: 0 });
    expect((await fails(run, 1, /VK_TIMEOUT/)).json().error.code).toBe('ERR_TIMEOUT');
  });
});
