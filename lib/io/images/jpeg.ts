import type { Samples } from '../frames/range.js';
import { type InputFile, readEncodedImage } from '../input-file.js';
import { decodeWithSharp } from './decode.js';

/** The first bytes of a JPEG file. */
export const JPEG_MARK = '\xff\xd8\xff';

const END_MARKER = Buffer.of(0xff, 0xd9);
const FRAME_MARKERS = [0xc0, 0xc1, 0xc2];
const SCAN_MARKER = 0xda;
const COEFFICIENTS = 64;

/** Whether the scans hold the last bit of every coefficient. A decoder does not mind if whole scans are missing. */
function hasEveryScan(jpeg: Buffer): boolean {
  let missing = Number.NaN;
  for (let at = jpeg.indexOf(0xff, 2); at >= 0 && at + 4 <= jpeg.length; at = jpeg.indexOf(0xff, at + 1)) {
    const marker = jpeg[at + 1];
    // Stuffed bytes, padding and restart markers have no length.
    if (marker < 0xc0 || marker === 0xff || (marker >= 0xd0 && marker <= 0xd9)) continue;
    const segment = jpeg.subarray(at + 4, at + 2 + jpeg.readUInt16BE(at + 2));
    if (FRAME_MARKERS.includes(marker)) missing = segment[5] * COEFFICIENTS;
    if (marker === SCAN_MARKER) {
      const [first, last, precision] = segment.subarray(-3);
      if ((precision & 0x0f) === 0) missing -= segment[0] * (last - first + 1);
    }
    at += 3 + segment.length;
  }
  return missing <= 0;
}

/** Decodes a JPEG, also one that lacks nothing but its end marker, as some cameras write them. */
export async function decodeJpeg(file: InputFile): Promise<Samples> {
  const jpeg = await readEncodedImage(file);
  try {
    return await decodeWithSharp(file.path, jpeg);
  } catch (error) {
    if (!hasEveryScan(jpeg)) throw error;
    // A marker that comes too early draws only a warning, and the rest of the picture would be gray.
    const completed = Buffer.concat([jpeg, END_MARKER]);
    return decodeWithSharp(file.path, completed, { failOn: 'warning' }).catch(() => Promise.reject(error));
  }
}
