import { extname } from 'node:path';
import { ValidationError } from '../../errors.js';
import { expectOneOf } from '../../expect.js';

/** Every format in which flow can be written. `color` and `xy` are pictures, and cannot be read back. */
export const FLOW_FORMATS = ['flo', 'kitti', 'pfm', 'npy', 'color', 'xy'] as const;

/** A format in which flow can be written. */
export type FlowFormat = (typeof FLOW_FORMATS)[number];

/** For `xy`: the motion in pixels that black and white stand for, unless the user sets it. */
export const DEFAULT_BOUND = 20;

/** Each format's extension. */
export const EXTENSIONS: Readonly<Record<FlowFormat, string>> = {
  flo: '.flo',
  kitti: '.png',
  pfm: '.pfm',
  npy: '.npy',
  color: '.png',
  xy: '.jpg',
};

// The first is what the extension means by itself.
const FORMATS_BY_EXTENSION = new Map<string, readonly FlowFormat[]>([
  ['.flo', ['flo']],
  ['.pfm', ['pfm']],
  ['.npy', ['npy']],
  ['.png', ['color', 'kitti']],
  ['.jpg', ['color', 'xy']],
  ['.jpeg', ['color', 'xy']],
]);

/** The formats that a path's extension may stand for, if it is one of ours. */
export function formatsOf(path: string): readonly FlowFormat[] | undefined {
  return FORMATS_BY_EXTENSION.get(extname(path).toLowerCase());
}

/** Settles a file's format, and refuses one that its extension contradicts. `names` are the arguments' names. */
export function chooseFormat(
  path: string,
  format: FlowFormat | undefined,
  names: { path: string; format: string },
): FlowFormat {
  const fitting = formatsOf(path);
  if (format === undefined) {
    if (fitting) return fitting[0];
    const allowed = `a file name that ends in .flo, .png, .pfm, .npy or .jpg, unless ${names.format} is given`;
    throw new ValidationError({ field: names.path, received: path, allowed });
  }
  expectOneOf(names.format, format, FLOW_FORMATS);
  if (!fitting || fitting.includes(format)) return format;
  const allowed = `${fitting.join(' or ')} for a ${extname(path)} file`;
  throw new ValidationError({ field: names.format, received: format, allowed });
}

/** `path` with `suffix` before its extension, which `extension` replaces if given. */
export function withSuffix(path: string, suffix: string, extension = extname(path)): string {
  return `${path.slice(0, path.length - extname(path).length)}${suffix}${extension}`;
}

/** The files that a field written to `path` makes: two for `xy`, else one. */
export function filesOf(path: string, format: FlowFormat): string[] {
  return format === 'xy' ? ['_x', '_y'].map((axis) => withSuffix(path, axis, extname(path) || '.jpg')) : [path];
}
