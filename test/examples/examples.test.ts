import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { sceneFrame, sceneTruth } from '../../lib/conformance/scenes.js';
import { compare, readFlow } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { driverMissing, runOnDriver } from '../support/driver.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const SCENE = { width: 192, height: 128, motion: { x: 4, y: -3 } };
const ENV = { ...process.env, VK_OPTICAL_FLOW_BACKEND: 'cpu' };
const newScratch = scratchFolders();

const example = (name, ...parameters) => ['--import', 'tsx', `examples/${name}.ts`, ...parameters];
const node = (parameters, cwd = ROOT) =>
  execFileSync(process.execPath, parameters, { cwd, encoding: 'utf8', env: ENV });

async function folderWithFrames(names) {
  const scratch = newScratch();
  for (const [index, name] of names.entries()) {
    const { width, height, data } = sceneFrame(SCENE, index);
    await sharp(data, { raw: { width, height, channels: 1 } }).toFile(scratch.path(name));
  }
  return scratch;
}

async function expectSceneFlow(path) {
  expect(compare(await readFlow(path), sceneTruth(SCENE)).endPointError).toBeLessThan(0.3);
}

test("the README's example runs as it stands, against the built package", async () => {
  const scratch = await folderWithFrames(['a.png', 'b.png']);
  const [, code] = /```js\n([\s\S]*?)```/.exec(readFileSync(`${ROOT}/README.md`, 'utf8'));
  mkdirSync(scratch.path('node_modules'));
  symlinkSync(ROOT, scratch.path('node_modules/vk-optical-flow'), 'junction');
  node([scratch.write('example.mjs', code)], scratch.root);
  await expectSceneFlow(scratch.path('ab.flo'));
});

describe('examples/', () => {
  test('pair.ts writes the flow and prints the motion', async () => {
    const scratch = await folderWithFrames(['a.png', 'b.png']);
    expect(node(example('pair', ...['a.png', 'b.png', 'ab.flo'].map((name) => scratch.path(name))))).toMatch(
      /cpu[\s\S]*4\.0, -3\.0 px/,
    );
    await expectSceneFlow(scratch.path('ab.flo'));
  });

  test.skipIf(!hasFfmpeg())('video.ts prints the speed of each pair', async () => {
    const scratch = await folderWithFrames(['0.png', '1.png', '2.png', '3.png']);
    ffmpeg(scratch.root, '-i %d.png -c:v ffv1 clip.mkv');
    const lines = node(example('video', scratch.path('clip.mkv')))
      .trim()
      .split('\n');
    expect(lines.map((line) => line.split(/\s/, 2).map(Number))).toEqual(
      [0, 1, 2].map((index) => [index, expect.closeTo(5, 0)]),
    );
  });

  test('server.ts answers uploads with their flow, and bad ones with the cause', async ({ onTestFinished }) => {
    const scratch = await folderWithFrames(['a.png', 'b.png']);
    const server = spawn(process.execPath, example('server', '0'), {
      cwd: ROOT,
      env: ENV,
      stdio: ['ignore', 'pipe', 2],
    });
    onTestFinished(() => void server.kill());
    const url = String((await once(server.stdout, 'data'))[0]).trim();
    const post = (second) => {
      const body = new FormData();
      body.set('first', new Blob([scratch.read('a.png')]));
      body.set('second', new Blob([second]));
      return fetch(url, { method: 'POST', body });
    };
    const [bad, good] = await Promise.all([post('not a picture'), post(scratch.read('b.png'))]);
    expect([bad.status, await bad.text()]).toEqual([400, expect.stringMatching(/image/)]);
    await expectSceneFlow(scratch.write('ab.flo', Buffer.from(await good.arrayBuffer())));
  });

  test('warp.ts gives the first image back, transparent where it has left the second', async () => {
    const scratch = await folderWithFrames(['a.png', 'b.png']);
    const printed = node(example('warp', ...['a.png', 'b.png', 'out.png'].map((name) => scratch.path(name))));
    expect(Number.parseFloat(printed)).toBeCloseTo(4.4, 0);
    const channel = (name) => sharp(scratch.path('out.png')).extractChannel(name).raw().toBuffer();
    const [gray, alpha, first] = [await channel('red'), await channel('alpha'), sceneFrame(SCENE, 0).data];
    const error = first.reduce((sum, value, at) => sum + (alpha[at] ? Math.abs(value - gray[at]) : 0), 0);
    expect(error / first.length).toBeLessThan(1);
    expect([alpha[0], alpha[64 * 192 + 96], alpha[64 * 192 + 191]]).toEqual([0, 255, 0]);
  });

  test('track.ts follows points until they leave', async () => {
    const scratch = await folderWithFrames(['0.png', '1.png', '2.png', '3.png']);
    const [, ...lines] = node(example('track', scratch.root, '50,60', '185,60'))
      .trim()
      .split('\n');
    const near = (...numbers) => numbers.map((number) => expect.closeTo(number, 0));
    expect(lines.map((line) => line.split(',').map(Number))).toEqual([
      near(1, 0, 54, 57),
      near(1, 1, 189, 57),
      near(2, 0, 58, 54),
      near(3, 0, 62, 51),
    ]);
  });

  test.skipIf(driverMissing)('vulkan.ts finds its motion, and breaks no rule', async () => {
    const { status, stdout, violations } = await runOnDriver(
      'rtx4090',
      [process.execPath, ...example('vulkan')],
      {},
      { cwd: ROOT },
    );
    expect([status, violations]).toEqual([0, []]);
    expect(/pixels: (.*), (.*)/.exec(stdout).slice(1).map(Number)).toEqual([
      expect.closeTo(12, 0),
      expect.closeTo(-5, 0),
    ]);
  });
});
