import { checkDeclaredSize, inputError } from './file-errors.js';
import { hasMark, type InputFile } from './input-file.js';

/** The first bytes of a PNG file. */
export const PNG_MARK = '\x89PNG\r\n\x1a\n';

const CHANNELS_BY_COLOR_TYPE: Readonly<Record<number, number>> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const BEST_DEFLATE_RATIO = 1032;
/** The length, type and checksum of a chunk. */
const CHUNK_BYTES = 12;
const MAX_LEADING_CHUNKS = 1000;

/** What a PNG's first chunk declares. */
export interface PngHeader {
  width: number;
  height: number;
  bits: number;
  channels: number;
}

/** Reads a PNG's header, and refuses a size that is past the limits or that the file is too short to hold. */
export function readPngHeader({ path, head, size }: InputFile): PngHeader {
  const channels = CHANNELS_BY_COLOR_TYPE[head[25]];
  if (!hasMark(head, 'IHDR', 12) || !channels) throw inputError(path, 'its PNG header is broken');
  const [width, height, bits] = [head.readUInt32BE(16), head.readUInt32BE(20), head[24]];
  checkDeclaredSize(path, width, height);
  if ((width * height * channels * bits) / 8 > size * BEST_DEFLATE_RATIO) {
    throw inputError(path, `the file is cut short: ${size} bytes cannot hold a ${width}×${height} PNG`);
  }
  return { width, height, bits, channels };
}

/** How many frames a PNG has. An animated one says so in a chunk before its first image data. */
export async function countPngFrames({ head, size, read }: InputFile): Promise<number> {
  for (let at = PNG_MARK.length, chunks = 0; at + CHUNK_BYTES <= size && chunks < MAX_LEADING_CHUNKS; chunks++) {
    const chunk = at + CHUNK_BYTES <= head.length ? head.subarray(at) : await read(at, CHUNK_BYTES);
    if (hasMark(chunk, 'acTL', 4)) return Math.max(1, chunk.readUInt32BE(8));
    if (hasMark(chunk, 'IDAT', 4)) break;
    at += CHUNK_BYTES + chunk.readUInt32BE(0);
  }
  return 1;
}
