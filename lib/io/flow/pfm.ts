import { FlowField } from '../../field/flow-field.js';
import { checkDeclaredSize, inputError } from '../file-errors.js';
import { checkLength, hasMark, type InputFile } from '../input-file.js';
import { markUnknown, toHostOrder } from './numbers.js';

// Exactly one blank follows the scale: a second one would be part of the first number.
const HEADER = /^PF\s+(\d+)\s+(\d+)\s+([-+.\deE]+)\s/;

/** Reads a three-channel PFM file, whose bottom row comes first. */
export async function decodePfm(file: InputFile): Promise<FlowField> {
  if (hasMark(file.head, 'Pf')) throw inputError(file.path, 'it is a one-channel PFM, which cannot hold flow');
  const header = HEADER.exec(file.head.toString('latin1', 0, 256));
  const scale = Number(header?.[3]);
  if (!header || !scale) throw inputError(file.path, 'its PFM header is not "PF", a size and a non-zero scale');
  const [width, height] = [Number(header[1]), Number(header[2])];
  checkDeclaredSize(file.path, width, height);
  const length = 12 * width * height;
  const endsInCrLf = hasMark(file.head, '\r\n', header[0].length - 1) && hasMark(file.head, 'PF\r\n');
  const offset = header[0].length + (endsInCrLf ? 1 : 0);
  checkLength(file, offset + length, `a ${width}×${height} PFM`);
  const triples = new Float32Array(toHostOrder(await file.read(offset, length), 4, scale < 0));
  const vectors = new Float32Array(2 * width * height);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0, from = 3 * width * (height - 1 - y); x < width; x++, from += 3) {
      vectors[to++] = triples[from];
      vectors[to++] = triples[from + 1];
    }
  }
  return new FlowField({ width, height, vectors: markUnknown(vectors) });
}

/** The start of a little-endian PFM file. */
export function pfmHeader(width: number, height: number): Buffer {
  return Buffer.from(`PF\n${width} ${height}\n-1.0\n`);
}
