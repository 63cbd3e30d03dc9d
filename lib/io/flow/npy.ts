import { FlowField } from '../../field/flow-field.js';
import { checkDeclaredSize, inputError } from '../file-errors.js';
import { checkLength, type InputFile } from '../input-file.js';
import { markUnknown, toHostOrder } from './numbers.js';

/** The first bytes of a NumPy .npy file. */
export const NPY_MARK = '\x93NUMPY';

interface Header {
  dataOffset: number;
  littleEndian: boolean;
  itemBytes: number;
  shape: number[];
  columnMajor: boolean;
}

function parseHeader({ path, head }: InputFile): Header {
  const version = head[6];
  if (head.length < 12 || version < 1 || version > 3)
    throw inputError(path, 'its .npy header is not of version 1 to 3');
  const start = version === 1 ? 10 : 12;
  const dataOffset = start + head.readUIntLE(8, start - 8);
  const text = dataOffset <= head.length ? head.toString('latin1', start, dataOffset) : '';
  const type = /['"]descr['"]: *['"]([^'"]{1,20})['"]/.exec(text)?.[1];
  const order = /['"]fortran_order['"]: *(True|False)/.exec(text)?.[1];
  const sides = /['"]shape['"]: *\(([\d, L]{0,100})\)/.exec(text)?.[1];
  if (!type || !order || sides === undefined)
    throw inputError(path, 'its .npy header is broken, or not of a plain array');
  if (!/^[<>]f[248]$/.test(type)) throw inputError(path, `it holds ${type}; flow is float16, float32 or float64`);
  const shape = (sides.match(/\d+/g) ?? []).map(Number);
  return {
    dataOffset,
    littleEndian: type[0] === '<',
    itemBytes: Number(type[2]),
    shape,
    columnMajor: order === 'True',
  };
}

function fromHalf(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  if (exponent === 31) return Number.NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}

function toFloats(memory: ArrayBufferLike, itemBytes: number): Float32Array | Float64Array {
  if (itemBytes === 4) return new Float32Array(memory);
  if (itemBytes === 8) return new Float64Array(memory);
  const halves = new Uint16Array(memory);
  return new Float32Array(halves.length).map((_, index) => fromHalf(halves[index]));
}

/** Reads a float array of shape (height, width, 2) or (2, height, width), which may be a batch of one. */
export async function decodeNpy(file: InputFile): Promise<FlowField> {
  const { dataOffset, littleEndian, itemBytes, shape, columnMajor } = parseHeader(file);
  const sides = shape.length === 4 && shape[0] === 1 ? shape.slice(1) : shape;
  if (sides.length !== 3 || (sides[2] !== 2 && sides[0] !== 2)) {
    throw inputError(file.path, `its shape is (${shape.join(', ')}); flow is (height, width, 2) or (2, height, width)`);
  }
  const strides = columnMajor ? [1, sides[0], sides[0] * sides[1]] : [sides[1] * sides[2], sides[2], 1];
  const axes = sides[2] === 2 ? [0, 1, 2] : [1, 2, 0];
  const [height, width] = axes.map((axis) => sides[axis]);
  const [rowStride, columnStride, componentStride] = axes.map((axis) => strides[axis]);
  checkDeclaredSize(file.path, width, height);
  const length = 2 * itemBytes * width * height;
  checkLength(file, dataOffset + length, `an array of shape (${shape.join(', ')})`);
  const items = toFloats(toHostOrder(await file.read(dataOffset, length), itemBytes, littleEndian), itemBytes);
  const vectors = new Float32Array(items.length);
  for (let y = 0, to = 0; y < height; y++) {
    for (let x = 0, from = y * rowStride; x < width; x++, from += columnStride) {
      vectors[to++] = items[from];
      vectors[to++] = items[from + componentStride];
    }
  }
  return new FlowField({ width, height, vectors: markUnknown(vectors) });
}

/** The length of every header that we write. It holds any shape of ours, and aligns the data as NumPy does. */
export const NPY_HEADER_BYTES = 128;

/** What an array holds, in NumPy's notation: floats or unsigned integers, of so many bytes each. */
export type NpyType = `${'f' | 'u'}${number}`;

/** The start of a version 1.0 .npy file in C order. `shape` has at least two sides. */
export function npyHeader(type: NpyType, shape: readonly number[]): Buffer {
  const order = type === 'u1' ? '|' : '<';
  const description = `{'descr': '${order}${type}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  const header = Buffer.from(`${`${NPY_MARK}\x01\0\0\0${description}`.padEnd(NPY_HEADER_BYTES - 1)}\n`, 'latin1');
  header.writeUInt16LE(header.length - 10, 8);
  return header;
}
