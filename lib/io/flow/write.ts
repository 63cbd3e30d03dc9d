import { expectKeys, expectOneOf } from '../../expect.js';
import { expectField } from '../../field/compare.js';
import type { FlowField } from '../../field/flow-field.js';
import { writeWhole } from '../output-file.js';
import { expectPath, type FilePath } from '../paths.js';
import { type ColorOptions, expectLength, naturalScale } from './color.js';
import { containerOf, encodeInMemory, flowEncoding } from './encoding.js';
import { chooseFormat, FLOW_FORMATS, type FlowFormat, filesOf } from './formats.js';

/** The options of {@link writeFlow} and {@link encodeFlow}. */
export interface WriteOptions extends ColorOptions {
  /** Default: by the extension, with .png and .jpg as `color`; or `flo` where there is no file name. */
  format?: FlowFormat;
  /** For `xy`: the motion in pixels that black and white stand for. Default 20. */
  bound?: number;
}

/** What {@link writeFlow} did. */
export interface Written {
  /** The format of the files. */
  format: FlowFormat;
  /** The paths written: NAME_x.jpg and NAME_y.jpg for `xy`, else the one given. */
  files: string[];
  /** How many vectors were past the range of `kitti` or `xy`, and were clamped to it. */
  clamped: number;
  /** For `color`: the length in pixels that has full colour. */
  scale?: number;
}

/** The two JPEG files of the `xy` format. */
export interface XyFiles {
  /** The horizontal component. */
  x: Buffer;
  /** The vertical component. */
  y: Buffer;
}

function checkArguments(field: FlowField, options: WriteOptions): void {
  expectField('field', field);
  expectKeys('options', options, ['format', 'scale', 'bound']);
  if (options.bound !== undefined) expectLength('options.bound', options.bound);
  if (options.scale !== undefined) expectLength('options.scale', options.scale);
}

function scaleFor(field: FlowField, format: FlowFormat, { scale }: WriteOptions): Pick<Written, 'scale'> {
  return format === 'color' ? { scale: scale ?? naturalScale(field) } : {};
}

function joined(pieces: readonly Uint8Array[]): Buffer {
  const [first] = pieces;
  return pieces.length > 1 ? Buffer.concat(pieces) : Buffer.from(first.buffer, first.byteOffset, first.length);
}

/** The bytes of the file that {@link writeFlow} would write, or of both for `xy`. `color` gives a PNG. */
export function encodeFlow(field: FlowField, options: WriteOptions & { format: 'xy' }): Promise<XyFiles>;
export function encodeFlow(
  field: FlowField,
  options?: WriteOptions & { format?: Exclude<FlowFormat, 'xy'> },
): Promise<Buffer>;
export function encodeFlow(field: FlowField, options?: WriteOptions): Promise<Buffer | XyFiles>;
export async function encodeFlow(field: FlowField, options: WriteOptions = {}): Promise<Buffer | XyFiles> {
  checkArguments(field, options);
  const format = expectOneOf('options.format', options.format ?? 'flo', FLOW_FORMATS);
  const encoding = flowEncoding(field, { format, bound: options.bound, ...scaleFor(field, format, options) });
  const [x, y] = (await encodeInMemory(encoding)).contents.map(joined);
  return y ? { x, y } : x;
}

/**
 * Writes one vector for each of the field's cells; pass `field.dense()` for one a pixel. A file appears whole or not
 * at all.
 */
export async function writeFlow(path: FilePath, field: FlowField, options: WriteOptions = {}): Promise<Written> {
  const target = expectPath('path', path);
  checkArguments(field, options);
  const format = chooseFormat(target, options.format, { path: 'path', format: 'options.format' });
  const scale = scaleFor(field, format, options);
  const encoding = flowEncoding(field, { format, container: containerOf(target), bound: options.bound, ...scale });
  const { contents, clamped } = await encodeInMemory(encoding);
  const files = filesOf(target, format);
  for (const [index, file] of files.entries()) await writeWhole(file, contents[index]);
  return { format, files, clamped, ...scale };
}
