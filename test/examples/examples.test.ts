import { execFileSync } from 'node:child_process';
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
const newScratch = scratchFolders();

const example = (name, ...parameters) => ['--import', 'tsx', `examples/${name}.ts`, ...parameters];
const node = (parameters, cwd = ROOT) =>
  execFileSync(process.execPath, parameters, {
    cwd,
    encoding: 'utf8',
    env: { ...process.env, VK_OPTICAL_FLOW_BACKEND: 'cpu' },
  });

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
