import { FlowField } from '../../field/flow-field.js';
import { inputError } from '../file-errors.js';
import { type InputFile, readEncodedImage } from '../input-file.js';
import { readPngHeader } from '../png-header.js';
import { openPicture } from '../sharp.js';

const ZERO = 32768;
const STEPS_PER_PIXEL = 64;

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
