import { imageAddon, type Rectangle } from '../../addon/image.js';
import { checkDeclaredSize } from '../file-errors.js';
import { type Size, sameSize } from '../frames/clip.js';
import { hasMark, type InputFile, MAX_ENCODED_BYTES } from '../input-file.js';
import { openPicture, type Picture, toPicture } from '../sharp.js';
import type { ImageContents } from './contents.js';
import { decoding } from './decode.js';

// sharp would draw an animation from its start for every frame, or hold all frames at once. So each frame is cut out
// as a still, and drawn on a canvas of ours.

const RIFF_HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
const FRAME_HEADER_BYTES = 16;
const ANIMATION_FLAG = 0x02;
const ALPHA_FLAG = 0x10;

/** The part of the canvas that one frame changes. */
interface Patch extends Rectangle {
  offset: number;
  length: number;
  duration: number;
  /** Whether what is under it shows through. */
  blends: boolean;
  /** Whether its area is cleared before the next frame. */
  isDisposed: boolean;
}

/** Whether a WebP file is an animation. */
export function isAnimatedWebp(head: Buffer): boolean {
  return hasMark(head, 'WEBPVP8X', 8) && head.length >= 30 && (head[20] & ANIMATION_FLAG) !== 0;
}

function parsePatch(header: Buffer, offset: number, length: number): Patch {
  const [x, y, width, height, milliseconds] = [0, 3, 6, 9, 12].map((at) => header.readUIntLE(at, 3));
  const flags = header[15];
  return {
    ...{ x: 2 * x, y: 2 * y, width: width + 1, height: height + 1, duration: milliseconds / 1000 },
    offset: offset + FRAME_HEADER_BYTES,
    length: length - FRAME_HEADER_BYTES,
    // A lossy image with no alpha chunk before it is opaque.
    blends: (flags & 2) === 0 && !hasMark(header, 'VP8 ', FRAME_HEADER_BYTES),
    isDisposed: (flags & 1) !== 0,
  };
}

/** The frames that are whole, and whether the file ends there. */
async function listPatches(file: InputFile): Promise<{ patches: Patch[]; isWhole: boolean }> {
  const end = CHUNK_HEADER_BYTES + file.head.readUInt32LE(4);
  const patches: Patch[] = [];
  let at = RIFF_HEADER_BYTES;
  while (at + CHUNK_HEADER_BYTES <= Math.min(end, file.size)) {
    const chunk = await file.read(at, Math.min(2 * CHUNK_HEADER_BYTES + FRAME_HEADER_BYTES, file.size - at));
    const [start, length] = [at + CHUNK_HEADER_BYTES, chunk.readUInt32LE(4)];
    // Zeros, as a crash leaves them, would pass for endless empty chunks.
    if (start + length > file.size || chunk[0] === 0) break;
    if (hasMark(chunk, 'ANMF')) {
      if (length < FRAME_HEADER_BYTES + CHUNK_HEADER_BYTES || length > MAX_ENCODED_BYTES) break;
      patches.push(parsePatch(chunk.subarray(CHUNK_HEADER_BYTES), start, length));
    }
    at = start + length + (length % 2);
  }
  return { patches, isWhole: at >= end && patches.length > 0 };
}

function chunkOf(name: string, ...parts: Buffer[]): Buffer {
  const header = Buffer.alloc(CHUNK_HEADER_BYTES, name);
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  header.writeUInt32LE(length, 4);
  return Buffer.concat([header, ...parts]);
}

async function decodePatch(file: InputFile, patch: Patch): Promise<Uint8Array> {
  const chunks = [await file.read(patch.offset, patch.length)];
  if (hasMark(chunks[0], 'ALPH')) {
    const extended = Buffer.alloc(10);
    extended[0] = ALPHA_FLAG;
    extended.writeUIntLE(patch.width - 1, 4, 3);
    extended.writeUIntLE(patch.height - 1, 7, 3);
    chunks.unshift(chunkOf('VP8X', extended));
  }
  const still = chunkOf('RIFF', Buffer.from('WEBP'), ...chunks);
  const pipeline = await openPicture(still, { failOn: 'error', limitInputPixels: patch.width * patch.height });
  const { data, info } = await pipeline.ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  if (!sameSize(info, patch)) throw new Error('a frame does not have the size that it declares');
  return data;
}

/** Draws frames one after another, and skips those that a later one covers. */
class Canvas {
  private pixels?: Uint8Array;
  /** The index of the frame that it shows. */
  private shown?: number;

  constructor(
    private readonly size: Size,
    private readonly patches: readonly Patch[],
  ) {}

  async show(file: InputFile, index: number): Promise<Picture> {
    const { patches, shown } = this;
    const { width, height } = this.size;
    const coversAll = (patch: Patch): boolean => !patch.blends && sameSize(patch, this.size);
    let first = index;
    while (first > 0 && first - 1 !== shown && !coversAll(patches[first])) first--;
    const pixels = (first > 0 ? this.pixels : undefined) ?? new Uint8Array(4 * width * height);
    [this.pixels, this.shown] = [pixels, undefined];
    for (let next = first; next <= index; next++) {
      const patch = patches[next];
      if (patch.x + patch.width > width || patch.y + patch.height > height) {
        throw new Error('a frame lies outside the canvas');
      }
      if (patches[next - 1]?.isDisposed) await imageAddon().drawPatch(pixels, width, patches[next - 1]);
      await imageAddon().drawPatch(pixels, width, patch, await decodePatch(file, patch), patch.blends && next > 0);
    }
    this.shown = index;
    const picture = await toPicture((await openPicture(pixels, { raw: { width, height, channels: 4 } })).removeAlpha());
    if (index === patches.length - 1) [this.pixels, this.shown] = [undefined, undefined];
    return picture;
  }
}

/** The frames of an animated WebP file. */
export async function inspectAnimatedWebp(file: InputFile): Promise<ImageContents> {
  const { path, head } = file;
  const [width, height] = [head.readUIntLE(24, 3) + 1, head.readUIntLE(27, 3) + 1];
  checkDeclaredSize(path, width, height);
  const { patches, isWhole } = await listPatches(file);
  const canvas = new Canvas({ width, height }, patches);
  return {
    length: patches.length,
    isCutShort: !isWhole,
    durations: patches.map(({ duration }) => duration),
    isSequential: true,
    decode: (opened, index) => decoding(path, () => canvas.show(opened, index)),
  };
}
