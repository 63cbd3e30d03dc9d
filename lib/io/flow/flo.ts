import { FlowField } from '../../field/flow-field.js';
import { checkDeclaredSize, inputError } from '../file-errors.js';
import { checkLength, type InputFile } from '../input-file.js';
import { markUnknown, toHostOrder } from './numbers.js';

/** The first bytes of a Middlebury .flo file. */
export const FLO_MARK = 'PIEH';

const HEADER_BYTES = 12;

/** Reads a Middlebury .flo file. */
export async function decodeFlo(file: InputFile): Promise<FlowField> {
  if (file.size < HEADER_BYTES) throw inputError(file.path, 'the file ends inside its .flo header');
  const width = file.head.readInt32LE(4);
  const height = file.head.readInt32LE(8);
  checkDeclaredSize(file.path, width, height);
  checkLength(file, HEADER_BYTES + 8 * width * height, `a ${width}×${height} .flo`);
  const vectors = new Float32Array(toHostOrder(await file.read(HEADER_BYTES, 8 * width * height), 4, true));
  return new FlowField({ width, height, vectors: markUnknown(vectors) });
}

/** The start of a .flo file. */
export function floHeader(width: number, height: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES, FLO_MARK);
  header.writeInt32LE(width, 4);
  header.writeInt32LE(height, 8);
  return header;
}
