// Frames on their way from ffmpeg: the reading thread, the ring buffer and batches.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { openClip } from '../../lib/io/frames/open-clip.js';
import { readTogether } from '../../lib/io/frames/read-together.js';
import { readFrames } from '../../lib/io/index.js';
import { ffmpeg, hasFfmpeg, scratchFolders } from '../support/cli.js';
import { panningFrames, y4mOf } from './fixtures.js';

const scratch = scratchFolders();
const dir = scratch();
const ALL = { start: 0, step: 1, frames: Infinity };
const IO = new URL('../../dist/io/index.js', import.meta.url).href;

const digestOf = ({ data }) => createHash('md5').update(data).digest('hex');

/** Frames that all differ, and together go several times round the ring. */
const frames = Array.from({ length: 150 }, (_, index) => {
  const data = new Uint8Array(401 * 251).map((_, at) => at * (index + 1) + index);
  return { width: 401, height: 251, data };
});

/** The digests of each batch of each video. They are taken late, as a batch must last until the next is pulled. */
async function batchesOf(names: string[], request = ALL): Promise<string[][][]> {
  const reads = await Promise.all(names.map(async (name) => ({ clip: await openClip(dir.path(name), {}), request })));
  const videos: string[][][] = [];
  for (const reader of readTogether(reads)) {
    const batches: string[][] = [];
    for await (const batch of reader) {
      await sleep(5);
      batches.push(batch.map(digestOf));
    }
    videos.push(batches);
  }
  return videos;
}

/** Runs a module that has `readFrames`, and gives its status and what it printed. */
function runScript(code: string, env = {}) {
  const script = scratch().write('script.mjs', `import { readFrames } from '${IO}';\n${code}`);
  const options = { cwd: dir.root, env: { ...process.env, ...env }, encoding: 'utf8', timeout: 60_000 };
  const { status, stdout } = spawnSync(process.execPath, [script], options);
  return { status, stdout };
}

describe.skipIf(!hasFfmpeg() || process.platform === 'win32')('frames from ffmpeg', () => {
  beforeAll(() => {
    dir.write('in.y4m', y4mOf(frames));
    dir.write('small.y4m', y4mOf(panningFrames(100, 9, 7)));
    ffmpeg(dir.root, '-i in.y4m -c:v ffv1 gray.mkv -c:v ffv1 -pix_fmt yuv444p10le deep.mkv');
    ffmpeg(dir.root, '-i small.y4m -c:v ffv1 small.mkv');
  });

  test('come to a slow reader several at a time, whole and in order', async () => {
    const [first, small, last] = await batchesOf(['gray.mkv', 'small.mkv', 'gray.mkv']);
    expect(first.flat()).toEqual(frames.map(digestOf));
    expect(small.flat()).toEqual(panningFrames(100, 9, 7).map(digestOf));
    expect(last.flat()).toEqual(frames.map(digestOf));
    expect(Math.max(...first.map((batch) => batch.length))).toBeGreaterThan(1);
  });

  test('come in batches of a bounded length, however small they are', async () => {
    const [batches] = await batchesOf(['small.mkv']);
    expect(Math.max(...batches.map((batch) => batch.length))).toBeLessThanOrEqual(32);
    expect(batches.flat()).toHaveLength(100);
  });

  test.each([
    ['gray.mkv', { start: 3, step: 4, frames: 30 }],
    ['gray.mkv', { fps: 7, to: 5 }],
    ['deep.mkv', {}],
  ])('are the same in batches as one by one, for %s and %o', async (name, options) => {
    const expected: string[] = [];
    for await (const frame of readFrames(dir.path(name), options)) expected.push(digestOf(frame));
    expect(expected.length).toBeGreaterThanOrEqual(30);
    expect((await batchesOf([name], { ...ALL, ...options }))[0].flat()).toEqual(expected);
  });

  test('never give a caller the memory that another thread fills', async () => {
    const sizes = new Set<number>();
    for await (const { data } of readFrames(dir.path('gray.mkv'), { reuse: true })) {
      if (sizes.size === 0) await sleep(200);
      sizes.add(data.buffer.byteLength);
    }
    expect([...sizes]).toEqual([401 * 251]);
  });

  test.skipIf(!existsSync('/proc/self'))('leave no thread or descriptor behind, however a read ends', async () => {
    const count = () => ['fd', 'task'].map((kind) => readdirSync(`/proc/self/${kind}`).length);
    const readSome = async (limit: number) => {
      for await (const { index } of readFrames(dir.path('gray.mkv'))) if (index === limit) break;
    };
    await readSome(0);
    const before = count();
    for (const limit of [0, 1, 60, 149, Infinity, 0, 1, 60]) await readSome(limit);
    await vi.waitFor(() => {
      for (const [kind, now] of count().entries()) expect(now).toBeLessThanOrEqual(before[kind]);
    });
  });

  test.each([
    ['process.exit', 'process.exit(7);', 7, ''],
    ['an abort', 'controller.abort();', 0, 'AbortError\n'],
  ])('are not waited for after %s, although ffmpeg is stuck', (_, action, status, stdout) => {
    // The second process keeps the pipe open when the first is killed, until its input ends.
    const stuck = dir.path('stuck');
    writeFileSync(stuck, '#!/bin/sh\nexec 4<&0\ncat <&4 &\nwait\n', { mode: 0o755 });
    const code = `const controller = new AbortController();
      setTimeout(() => { ${action} }, 500);
      await readFrames('gray.mkv', { signal: controller.signal }).next().catch(({ name }) => console.log(name));`;
    expect(runScript(code, { VK_OPTICAL_FLOW_FFMPEG: stuck })).toEqual({ status, stdout });
  });

  test('are read even where the addon does not load', () => {
    const code = "let count = 0;\nfor await (const _ of readFrames('gray.mkv')) count++;\nconsole.log(count);";
    expect(runScript(code, { VK_OPTICAL_FLOW_ADDON: dir.path('missing.node') })).toEqual({
      status: 0,
      stdout: '150\n',
    });
  });
});
