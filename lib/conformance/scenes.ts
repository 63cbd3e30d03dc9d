import type { Region, Vector } from '../backends/backend.js';
import { FlowField } from '../field/flow-field.js';
import type { Frame } from '../field/frame.js';

/** A textured shape that slides over the background. Its rectangle is where it stands in frame 0. */
export interface MovingObject extends Region {
  /** Pixels per frame. */
  motion: Vector;
  /** Makes it the ellipse inside its rectangle. */
  round?: boolean;
}

/** A scene whose motion is known exactly. */
export interface Scene {
  width: number;
  height: number;
  /** The background's motion in pixels per frame; fractions are fine. */
  motion: Vector;
  /** Drawn in order, the last on top. */
  objects?: readonly MovingObject[];
  /** Picks the textures. */
  seed?: number;
  /** The size of the coarsest texture in pixels. Default 64; with 4 or so, large motion is hard to find. */
  coarsest?: number;
}

/** A gray frame without padding. */
export interface GrayFrame extends Frame {
  data: Uint8Array;
}

/** A repeatable value from -1 to 1 for each point of a lattice. */
function latticeValue(column: number, row: number, seed: number): number {
  let hash = Math.imul(column, 0x2c1b3c6d) ^ Math.imul(row, 0x297a2d39) ^ Math.imul(seed + 1, 0x5bd1e995);
  hash = Math.imul(hash ^ (hash >>> 15), 0x7feb352d);
  hash = Math.imul(hash ^ (hash >>> 13), 0x846ca68b);
  return (hash ^ (hash >>> 16)) / 2 ** 31;
}

function ease(fraction: number): number {
  return fraction * fraction * (3 - 2 * fraction);
}

/** Adds one octave of smooth noise to `sum`, a rectangle of `width` whose corner lies at `origin` in the texture. */
function addOctave(sum: Float32Array, width: number, origin: Vector, period: number, seed: number): void {
  const firstColumn = Math.floor(origin.x / period);
  const positions = Float64Array.from({ length: width }, (_, x) => (origin.x + x) / period - firstColumn);
  const columns = Int32Array.from(positions, Math.floor);
  const weights = positions.map((position, x) => ease(position - columns[x]));
  const knots = new Float32Array(columns[width - 1] + 2);
  for (let y = 0; y < sum.length / width; y++) {
    const row = Math.floor((origin.y + y) / period);
    const down = ease((origin.y + y) / period - row);
    for (let knot = 0; knot < knots.length; knot++) {
      const above = latticeValue(firstColumn + knot, row, seed);
      knots[knot] = above + (latticeValue(firstColumn + knot, row + 1, seed) - above) * down;
    }
    for (let x = 0; x < width; x++) {
      const left = knots[columns[x]];
      sum[y * width + x] += left + (knots[columns[x] + 1] - left) * weights[x];
    }
  }
}

/** The part of an endless texture that `area` shows once the texture has moved by `shift`. */
function texture(area: Region, shift: Vector, seed: number, coarsest: number): Uint8ClampedArray {
  const sum = new Float32Array(area.width * area.height);
  let octaves = 0;
  // A ratio that is not whole keeps the octaves' lattices from lining up.
  for (let period = coarsest; period >= 3 || octaves === 0; period /= 2.1) {
    addOctave(sum, area.width, { x: area.x - shift.x, y: area.y - shift.y }, period, seed * 16 + octaves++);
  }
  const gain = 100 / Math.sqrt(octaves);
  const pixels = new Uint8ClampedArray(sum.length);
  for (let index = 0; index < sum.length; index++) pixels[index] = 128 + gain * sum[index];
  return pixels;
}

function shiftAt(motion: Vector, index: number): Vector {
  return { x: motion.x * index, y: motion.y * index };
}

/** Calls `visit` for each pixel of the frame that the object covers in frame `index`. */
function forEachCovered(scene: Scene, object: MovingObject, index: number, visit: (pixel: number) => void): void {
  const shift = shiftAt(object.motion, index);
  const [left, top] = [object.x + shift.x, object.y + shift.y];
  for (let y = Math.max(0, Math.ceil(top)); y < Math.min(scene.height, top + object.height); y++) {
    for (let x = Math.max(0, Math.ceil(left)); x < Math.min(scene.width, left + object.width); x++) {
      const radius = Math.hypot((2 * (x - left)) / object.width - 1, (2 * (y - top)) / object.height - 1);
      if (!object.round || radius < 1) visit(y * scene.width + x);
    }
  }
}

/** Draws frame `index` of a scene. */
export function sceneFrame(scene: Scene, index: number): GrayFrame {
  const { width, height, seed = 0, coarsest = 64, objects = [] } = scene;
  const whole = { x: 0, y: 0, width, height };
  const data = new Uint8Array(texture(whole, shiftAt(scene.motion, index), seed * 64, coarsest).buffer);
  objects.forEach((object, layer) => {
    const skin = texture(whole, shiftAt(object.motion, index), seed * 64 + layer + 1, coarsest);
    forEachCovered(scene, object, index, (pixel) => {
      data[pixel] = skin[pixel];
    });
  });
  return { width, height, data, format: 'gray' };
}

/** Draws frames 0 and 1 of a scene. */
export function scenePair(scene: Scene): [GrayFrame, GrayFrame] {
  return [sceneFrame(scene, 0), sceneFrame(scene, 1)];
}

/** The true flow from frame `index` to the next, with a vector for each pixel. */
export function sceneTruth(scene: Scene, index = 0): FlowField {
  const { width, height, objects = [] } = scene;
  const vectors = new Float32Array(width * height * 2);
  const set = (pixel: number, { x, y }: Vector): void => {
    vectors[pixel * 2] = x;
    vectors[pixel * 2 + 1] = y;
  };
  for (let pixel = 0; pixel < width * height; pixel++) set(pixel, scene.motion);
  for (const object of objects) forEachCovered(scene, object, index, (pixel) => set(pixel, object.motion));
  return new FlowField({ width, height, vectors });
}
