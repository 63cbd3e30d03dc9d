import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { type ScoreOptions, score } from '../../../lib/dataset/index.js';
import {
  covered,
  type Gray,
  letterboxed,
  lit,
  noisy,
  type Pose,
  painted,
  seeded,
  texture,
  times,
  view,
  y4mOf,
} from './shots.js';

const [WIDTH, HEIGHT] = [160, 120];
const SCENES = times(4, (seed) => texture(seed, 640, 240));
const plain = (level: number, width = WIDTH, height = HEIGHT) => painted(width, height, () => level);

function shot(scene: number, count: number, pose: (at: number) => Pose = (at) => ({ x: 2 * at })): Gray[] {
  return times(count, (at) => view(SCENES[scene], WIDTH, HEIGHT, pose(at)));
}

async function scoreOf(frames: Gray[], options: ScoreOptions = {}) {
  const { records } = await score(Readable.from([y4mOf(frames)]), { backend: 'cpu', ...options });
  return records[0];
}

describe('the figures of a clip', () => {
  it('are those of its pan', async () => {
    const record = await scoreOf(shot(0, 5, (at) => ({ x: 3 * at, y: -4 * at })));
    expect(record).toMatchObject({ width: WIDTH, height: HEIGHT, fps: 25, pairs: 4, cuts: [], version: 1 });
    const near = (value: number) => expect.closeTo(value, 0.7);
    expect(record).toMatchObject({ mean: near(5), meanAbs: near(3.5), camera: near(5), subject: near(0) });
    expect(record.relative).toBeCloseTo(5 / 200, 3);
  });

  it('tell a subject from the camera', async () => {
    const object = texture(9, 60, 64);
    const record = await scoreOf(shot(0, 5, () => ({})).map((frame, at) => covered(frame, object, 20 + 5 * at, 30)));
    expect(record.camera).toBeLessThan(0.05);
    expect(record.subject).toBeCloseTo(1, 0.4);
    expect(record.top5).toBeCloseTo(5, 0);
  });

  it.each([
    ['a picture', view(SCENES[0], WIDTH, HEIGHT, {}), 12],
    ['a blank wall', plain(120), 12],
    ['black', plain(0), 0],
  ])('are near zero for %s that stands still in noise', async (_, still, sigma) => {
    const random = seeded(1);
    const record = await scoreOf(times(6, () => noisy(still, sigma, random)));
    expect(record.cuts).toEqual([]);
    expect(record.mean).toBeLessThan(0.1);
  });

  it('are near zero for coarse noise', async () => {
    const record = await scoreOf(times(5, (seed) => lit(texture(seed, WIDTH, HEIGHT, [3]), 0.15, 100)));
    expect(record).toMatchObject({ cuts: [], mean: 0 });
  });

  it('do not take an object on a plain background for the camera', async () => {
    const record = await scoreOf(times(4, (at) => covered(plain(0), texture(9, 24, 24), 30 + 6 * at, 50)));
    expect(record.camera).toBeLessThan(0.05);
    expect(record.subject).toBeLessThan(1);
    expect(record.top5).toBeGreaterThan(4);
  });

  it('follow a pan under a blank sky that borders on a bar', async () => {
    const frames = shot(0, 4).map((frame) => letterboxed(covered(frame, plain(200, WIDTH, 55), 0), 20));
    const record = await scoreOf(frames.map((frame, at) => noisy(frame, 3, seeded(at))));
    expect(record.camera).toBeCloseTo(2, 0.7);
    expect(record.subject).toBeLessThan(0.15);
  });

  it('count black bars as still, and fit the camera without them', async () => {
    const record = await scoreOf(shot(0, 4, (at) => ({ x: 4 * at })).map((frame) => letterboxed(frame, 36)));
    expect(record.camera).toBeCloseTo(4, 0.7);
    expect(record.mean).toBeCloseTo(4 * 0.4, 0.7);
    expect(record.subject).toBeLessThan(0.1);
  });

  it('are those of the shots alone, whatever came before a cut', async () => {
    const shots = [shot(0, 4, (at) => ({ x: 20 * at })), shot(1, 4, (at) => ({ y: -at }))];
    const [first, second] = await Promise.all(shots.map((frames) => scoreOf(frames)));
    const whole = await scoreOf(shots.flat());
    expect(whole).toMatchObject({ pairs: 7, cuts: [4] });
    expect(whole.mean).toBeCloseTo((Number(first.mean) + Number(second.mean)) / 2, 4);
  });

  it('are null if every pair is a cut', async () => {
    const record = await scoreOf(times(4, (scene) => shot(scene, 1)).flat());
    expect(record).toMatchObject({ pairs: 3, cuts: [1, 2, 3], mean: null, relative: null, subject: null });
  });

  it.each([
    [1, 1],
    [5, 3],
    [200, 9],
    [16, 16],
  ])('are zero for a still clip of %i×%i', async (width, height) => {
    expect(await scoreOf(Array(3).fill(texture(1, width, height)))).toMatchObject({ mean: 0, cuts: [] });
  });
});

describe('a cut', () => {
  const grain = (seed: number) => Array(3).fill(texture(seed, 320, 240, [1]));
  const layout = texture(8, WIDTH, HEIGHT, [40]);
  const blended = (a: Gray, b: Gray) => painted(WIDTH, HEIGHT, (_x, _y, at) => 0.3 * a.data[at] + 0.7 * b.data[at]);
  const logo = texture(7, 40, 24);
  const two = [...shot(0, 3), ...shot(1, 3)];

  it.each([
    ['between shots that look alike', two],
    ['between dim shots with black bars', two.map((frame) => letterboxed(lit(frame, 0.3), 24))],
    ['between shots with one layout', two.map((frame) => blended(frame, layout))],
    ['under a logo', two.map((frame) => covered(frame, logo, 110, 8))],
    ['in noise', two.map((frame, at) => noisy(frame, 25, seeded(at)))],
    ['between shots of fine grain', [...grain(1), ...grain(2)]],
    ['between tiny shots', two.map((frame) => view(frame, 32, 24, {}))],
    ['to black', [...shot(0, 3), ...times(3, () => plain(0))]],
    ['between plain colours', times(6, (at) => plain(at < 3 ? 60 : 160))],
    ['to another part of the same scene', shot(0, 6, (at) => ({ x: at + (at < 3 ? 0 : 200) }))],
  ])('is found %s', async (_, frames) => {
    expect((await scoreOf(frames)).cuts).toEqual([3]);
  });

  it('is found on both sides of a short shot, and next to a flash', async () => {
    const [before, after] = [shot(0, 6).slice(0, 3), shot(0, 6).slice(3)];
    expect((await scoreOf([...before, ...shot(1, 2), ...after])).cuts).toEqual([3, 5]);
    expect((await scoreOf([...shot(1, 2), ...before, plain(255), ...after])).cuts).toEqual([2]);
  });

  it('has the index of the first frame that was used after it', async () => {
    const record = await scoreOf([...shot(0, 13), ...shot(1, 13)], { fps: 5 });
    expect(record).toMatchObject({ fps: 5, pairs: 5, cuts: [15] });
  });
});

describe('no cut', () => {
  const flashed = (length: number, offset: number) =>
    shot(0, 9).map((frame, at) => (at >= 3 && at < 3 + length ? lit(frame, 1, offset) : frame));

  const faded = (black: number) =>
    shot(0, 9 + 2 * black).map((frame, at) => lit(frame, Math.max(0, Math.abs(at - 4 - black) - black) / 4));

  it.each([
    ['a white frame', flashed(1, 255)],
    ['four white frames', flashed(4, 255)],
    ['a bright flash', flashed(2, 120)],
    ['a dark frame', flashed(1, -255)],
    ['a fade out and in', faded(0)],
  ])('is found at %s, and the motion stays right', async (_, frames) => {
    const record = await scoreOf(frames);
    expect(record.cuts).toEqual([]);
    expect(record.camera).toBeCloseTo(2, 0.5);
  });

  it('is found at a flash that grows until it ends', async () => {
    const offsets = [0, 0, 140, 160, 190, 0, 0];
    expect((await scoreOf(shot(0, 7).map((frame, at) => lit(frame, 1, offsets[at])))).cuts).toEqual([]);
  });

  it('is found where a fade stays black for long', async () => {
    expect((await scoreOf(faded(8))).cuts).toEqual([]);
    expect((await scoreOf([240, 240, 180, 120, 60, 0, 0].map((level) => plain(level)))).cuts).toEqual([]);
  });

  it('is found in a pan of over half the frame', async () => {
    const record = await scoreOf(shot(0, 5, (at) => ({ x: 100 * at - 200 })));
    expect(record.cuts).toEqual([]);
    expect(record.camera).toBeCloseTo(100, -0.5);
  });

  it('is found where a hand covers the lens', async () => {
    const hand = lit(texture(5, 220, HEIGHT, [40]), 0.1, 30);
    const frames = shot(0, 9).map((frame, at) => covered(frame, hand, WIDTH - 70 * (at - 1)));
    expect((await scoreOf(frames)).cuts).toEqual([]);
  });

  it('is found where noise sets in, or a small object jumps', async () => {
    const random = seeded(2);
    const storm = shot(0, 6).map((frame, at) => (at < 3 ? frame : noisy(frame, 45, random)));
    expect((await scoreOf(storm)).cuts).toEqual([]);
    const jumps = times(4, (at) => covered(plain(100), texture(at, 14, 14), at % 2 ? 10 : 130, 20 * at));
    expect((await scoreOf(jumps)).cuts).toEqual([]);
  });
});
