import { FlowField } from '../../field/flow-field.js';
import { inputError } from '../file-errors.js';
import { type InputFile, readEncodedImage } from '../input-file.js';
import { readPngHeader } from '../png-header.js';
import { openPicture } from '../sharp.js';
import { isKnown } from './numbers.js';

const ZERO = 32768;
const STEPS_PER_PIXEL = 64;
const LARGEST = 65535;

/** Reads a KITTI flow PNG. */
export async function decodeKitti(file: InputFile): Promise<FlowField> {
  const { width, height, bits, channels } = readPngHeader(file);
  if (bits !== 16 || channels !== 3) {
    const found = `this PNG has ${channels} × ${bits} bits a pixel, so it is only a picture`;
    throw inputError(file.path, `${found}; KITTI flow is a 16-bit RGB PNG, as the format "kitti" writes`);
  }
  const pipeline = await openPicture(await readEncodedImage(file), { ignoreIcc: true, failOn: 'error' });
  const bytes = await pipeline.toColourspace('rgb16').removeAlpha().raw({ depth: 'ushort' }).toBuffer();
  const samples = new Uint16Array(bytes.buffer, bytes.byteOffset, 3 * width * height);
  const vectors = new Float32Array(2 * width * height);
  for (let from = 0, to = 0; from < samples.length; from += 3) {
    const valid = samples[from + 2] > 0;
    vectors[to++] = valid ? (samples[from] - ZERO) / STEPS_PER_PIXEL : Number.NaN;
    vectors[to++] = valid ? (samples[from + 1] - ZERO) / STEPS_PER_PIXEL : Number.NaN;
  }
  return new FlowField({ width, height, vectors });
}

/** The bytes of a KITTI flow PNG, and how many vectors were past its range of ±512 pixels. */
export async function encodeKitti({ width, height, vectors }: FlowField): Promise<{ png: Buffer; clamped: number }> {
  const samples = new Uint16Array(3 * width * height);
  let clamped = 0;
  for (let from = 0, to = 0; from < vectors.length; from += 2, to += 3) {
    if (!isKnown(vectors[from], vectors[from + 1])) continue;
    const red = Math.floor(vectors[from] * STEPS_PER_PIXEL + ZERO + 0.5);
    const green = Math.floor(vectors[from + 1] * STEPS_PER_PIXEL + ZERO + 0.5);
    if (red < 0 || red > LARGEST || green < 0 || green > LARGEST) clamped++;
    samples[to] = Math.min(Math.max(red, 0), LARGEST);
    samples[to + 1] = Math.min(Math.max(green, 0), LARGEST);
    samples[to + 2] = 1;
  }
  const pipeline = await openPicture(samples, { raw: { width, height, channels: 3 } });
  const png = await pipeline.toColourspace('rgb16').png({ compressionLevel: 2, adaptiveFiltering: true }).toBuffer();
  return { png, clamped };
}
