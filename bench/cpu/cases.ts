// Generated scenes that tempt an estimator to invent motion. The tests hold the CPU back end to their limits.
import { type GrayFrame, sceneFrame } from '../../lib/conformance/scenes.js';
import type { FlowField, Vector } from '../../lib/index.js';

/** Gray levels at a point of the frame, in frame `index`. */
type Picture = (x: number, y: number, index: number) => number;

/** A scene with known motion, and the error that an estimate should stay under. */
export interface HardCase {
  name: string;
  picture: Picture;
  /** The standard deviation of the sensor's noise, in gray levels. */
  noise: number;
  /** The true motion at a point, or undefined where it is not judged. */
  truth(x: number, y: number): Vector | undefined;
  /** The mean end-point error allowed, in pixels. */
  limit: number;
  /** Whether other motions would match as well as the true one. */
  repeats?: boolean;
}

/** The size of every case's frames. */
export const CASE_SIZE = { width: 320, height: 240 } as const;

const STILL = { x: 0, y: 0 };
const BAR = 32;

/** Texture that fades from full contrast on the right to a dark, flat left third, as parts of photographs do. */
function photograph(motion: Vector): Picture {
  const frames: GrayFrame[] = [];
  return (x, y, index) => {
    frames[index] ??= sceneFrame({ ...CASE_SIZE, motion }, index);
    const contrast = Math.max(1.5 * ((x - motion.x * index) / CASE_SIZE.width) - 0.5, 0.03);
    return 20 + contrast * frames[index].data[y * CASE_SIZE.width + x];
  };
}

function wave(distance: number, period: number): number {
  return Math.sin((2 * Math.PI * distance) / period);
}

function pattern(name: string, motion: Vector, noise: number, at: (x: number, y: number) => number): HardCase {
  const picture: Picture = (x, y, index) => 128 + 50 * at(x - motion.x * index, y - motion.y * index);
  return { name, picture, noise, truth: () => motion, limit: 0.1, repeats: true };
}

/** A pattern on an object that moves before a still picture. */
function patternedObject(name: string, motion: Vector, at: (x: number, y: number) => number): HardCase {
  const { picture: skin } = pattern(name, motion, 0, at);
  const behind = photograph(STILL);
  const covers = (x: number, y: number, inset: number): boolean =>
    Math.abs(x - 160) < 100 - inset && Math.abs(y - 120) < 80 - inset;
  const picture: Picture = (x, y, index) =>
    (covers(x - motion.x * index, y - motion.y * index, 0) ? skin : behind)(x, y, index);
  return { name, picture, noise: 1, truth: (x, y) => (covers(x, y, 20) ? motion : undefined), limit: 0.25 };
}

/** A pattern that grows by 2% a frame, so that no single shift explains it. */
function zoomedPattern(name: string, at: (x: number, y: number) => number): HardCase {
  const picture: Picture = (x, y, index) => 128 + 50 * at((x - 160) / 1.02 ** index, (y - 120) / 1.02 ** index);
  return { name, picture, noise: 1, truth: (x, y) => ({ x: (x - 160) * 0.02, y: (y - 120) * 0.02 }), limit: 0.35 };
}

function shifted(name: string, motion: Vector, noise: number, limit: number): HardCase {
  return { name, picture: photograph(motion), noise, truth: () => motion, limit };
}

function barred(name: string, isBar: (x: number, y: number) => boolean): HardCase {
  const pan = photograph({ x: 6, y: 3 });
  const picture: Picture = (x, y, index) => (isBar(x, y) ? 0 : pan(x, y, index));
  return { name, picture, noise: 0, truth: (x, y) => (isBar(x, y) ? STILL : undefined), limit: 0.2 };
}

/** All of the cases. */
export const HARD_CASES: readonly HardCase[] = [
  pattern('two sines, moved 3 px', { x: 3, y: 0 }, 0, (x, y) => wave(x, 31) + wave(y, 44)),
  pattern('two oblique sines, σ 2', { x: 2, y: -2 }, 2, (x, y) => wave(x + y / 2, 19) + wave(y - x / 3, 57)),
  pattern('a chessboard, moved 2.5 px', { x: 0, y: 2.5 }, 0, (x, y) => Math.tanh(8 * wave(x, 32) * wave(y, 32))),
  pattern('stripes, moved 2 px', { x: 2, y: 0 }, 0, (x) => wave(x, 21)),
  patternedObject('two sines on an object', { x: 3, y: 2 }, (x, y) => wave(x, 37) + wave(y, 29)),
  zoomedPattern('two sines in a zoom', (x, y) => wave(x, 33) + wave(y, 46)),
  { name: 'a blank wall, σ 3', picture: () => 128, noise: 3, truth: () => STILL, limit: 0.1 },
  {
    name: 'a shaded wall, σ 3',
    picture: (x, y) => 160 - (x * x + y * y) / 2000,
    noise: 3,
    truth: () => STILL,
    limit: 0.1,
  },
  shifted('a still picture, σ 4', STILL, 4, 0.05),
  shifted('a shift of 0.3 px, σ 1', { x: 0.3, y: 0 }, 1, 0.05),
  shifted('a pan, σ 4', { x: 9, y: -5 }, 4, 0.25),
  barred('black bars above and below a pan', (_, y) => y < BAR || y >= CASE_SIZE.height - BAR),
  barred('black bars beside a pan', (x) => x < BAR || x >= CASE_SIZE.width - BAR),
];

/** Repeatable noise with a standard deviation of 1. */
function normalNoise(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = (): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** The first `count` frames of a case. */
export function caseFrames({ picture, noise }: HardCase, count: number): GrayFrame[] {
  const { width, height } = CASE_SIZE;
  return Array.from({ length: count }, (_, index) => {
    const random = normalNoise(index);
    const pixels = new Uint8ClampedArray(width * height).map(
      (_, at) => picture(at % width, Math.floor(at / width), index) + (noise && noise * random()),
    );
    return { width, height, data: new Uint8Array(pixels.buffer) };
  });
}

/** The mean end-point error of an estimate, over the pixels that the case judges. */
export function caseError({ truth }: HardCase, estimate: FlowField): number {
  const { vectors, width, height } = estimate.dense();
  let [sum, count] = [0, 0];
  for (let at = 0; at < width * height; at++) {
    const motion = truth(at % width, Math.floor(at / width));
    if (motion === undefined) continue;
    sum += Math.sqrt((vectors[2 * at] - motion.x) ** 2 + (vectors[2 * at + 1] - motion.y) ** 2);
    count++;
  }
  return sum / count;
}
