// Assembles clips with known motion and known cuts, for the tests of scores and for their benchmark.

/** A gray picture. */
export interface Gray {
  width: number;
  height: number;
  data: Uint8Array;
}

/** Numbers from 0 to 1 that depend only on the seed. */
export function seeded(seed: number): () => number {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** A picture with the value of `paint` at each pixel. */
export function painted(width: number, height: number, paint: (x: number, y: number, at: number) => number): Gray {
  const data = new Uint8ClampedArray(width * height);
  for (let y = 0, at = 0; y < height; y++) for (let x = 0; x < width; x++, at++) data[at] = paint(x, y, at);
  return { width, height, data: new Uint8Array(data.buffer) };
}

function mirrored(place: number, size: number): number {
  const folded = Math.abs(place) % (2 * size - 2);
  return Math.min(folded < size - 1 ? folded : 2 * size - 2 - folded, size - 1.001);
}

/** The value between pixels. Beyond its edges, a picture is mirrored. */
export function valueAt({ width, height, data }: Gray, atX: number, atY: number): number {
  const x = mirrored(atX, width);
  const y = mirrored(atY, height);
  const at = Math.floor(y) * width + Math.floor(x);
  const upper = data[at] + (x % 1) * (data[at + 1] - data[at]);
  return upper + (y % 1) * (data[at + width] + (x % 1) * (data[at + width + 1] - data[at + width]) - upper);
}

/** Blotches of the given sizes. Two seeds give pictures that look alike and have nothing in common. */
export function texture(seed: number, width: number, height: number, sizes = [3, 8, 24]): Gray {
  const random = seeded(seed);
  const layers = sizes.map((size) =>
    painted(Math.ceil(width / size) + 2, Math.ceil(height / size) + 2, () => 255 * random()),
  );
  return painted(width, height, (x, y) => {
    let sum = 0;
    for (let at = 0; at < sizes.length; at++) sum += valueAt(layers[at], x / sizes[at], y / sizes[at]) - 128;
    return 128 + sum / Math.sqrt(sizes.length);
  });
}

/** Where a camera points. `x` and `y` are from the scene's centre, and `roll` is in radians. */
export interface Pose {
  x?: number;
  y?: number;
  zoom?: number;
  roll?: number;
}

/** What a camera sees of a scene. */
export function view(scene: Gray, width: number, height: number, { x = 0, y = 0, zoom = 1, roll = 0 }: Pose): Gray {
  const [cos, sin] = [Math.cos(roll) / zoom, Math.sin(roll) / zoom];
  return painted(width, height, (column, row) => {
    const u = column - width / 2;
    const v = row - height / 2;
    return valueAt(scene, scene.width / 2 + x + cos * u - sin * v, scene.height / 2 + y + sin * u + cos * v);
  });
}

/** A frame under other light. */
export function lit({ width, height, data }: Gray, gain: number, offset = 0): Gray {
  return painted(width, height, (_x, _y, at) => gain * data[at] + offset);
}

/** A frame with noise of this standard deviation. */
export function noisy({ width, height, data }: Gray, sigma: number, random: () => number): Gray {
  return painted(width, height, (_x, _y, at) => data[at] + 2 * sigma * (random() + random() + random() - 1.5));
}

/** A frame with an object in front, whose corner is at `left`, `top`. */
export function covered({ width, height, data }: Gray, object: Gray, left: number, top = 0): Gray {
  return painted(width, height, (x, y, at) => {
    const isCovered = x >= left && x < left + object.width && y >= top && y < top + object.height;
    return isCovered ? valueAt(object, x - left, y - top) : data[at];
  });
}

/** A frame whose top and bottom are black bars of this depth. */
export function letterboxed({ width, height, data }: Gray, depth: number): Gray {
  return painted(width, height, (_x, y, at) => (y < depth || y >= height - depth ? 0 : data[at]));
}

/** `count` frames, or anything else. */
export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** The bytes of a Y4M file. */
export function y4mOf(frames: readonly Gray[], rate = 25): Buffer {
  const header = `YUV4MPEG2 W${frames[0].width} H${frames[0].height} F${rate}:1 Ip A1:1 Cmono XCOLORRANGE=FULL\n`;
  return Buffer.concat([Buffer.from(header), ...frames.flatMap(({ data }) => [Buffer.from('FRAME\n'), data])]);
}
