import { expectKeys } from '../../expect.js';
import { expectField } from '../../field/compare.js';
import type { FlowField } from '../../field/flow-field.js';
import { writing } from '../file-errors.js';
import { writeWhole } from '../output-file.js';
import { expectPath, type FilePath } from '../paths.js';
import { encodePicture } from '../sharp.js';
import { type ColorOptions, colorize, expectLength } from './color.js';
import { encodeFlo } from './flo.js';
import { chooseFormat, type FlowFormat, filesOf } from './formats.js';
import { encodeKitti } from './kitti.js';
import { encodeNpy } from './npy.js';
import { allKnown } from './numbers.js';
import { encodePfm } from './pfm.js';
import { DEFAULT_BOUND, encodeXy } from './xy.js';

/** The options of {@link writeFlow}. */
export interface WriteOptions extends ColorOptions {
  /** Default: by the extension, with .png and .jpg as `color`. */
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

/** A field's files, in memory. */
export interface Encoded extends Pick<Written, 'clamped' | 'scale'> {
  /** The chunks of each file, in the order of `filesOf`. They may be views of the field's vectors. */
  contents: Buffer[][];
}

/** Checked options. `complete` promises that no vector is unknown, which saves a pass over the field. */
export type EncodeOptions = WriteOptions & { format: FlowFormat; complete?: boolean };

/** Encodes a field that is bound for `path`. */
export function encodeFlow(path: string, field: FlowField, options: EncodeOptions): Promise<Encoded> {
  return writing(path, async () => {
    switch (options.format) {
      case 'flo':
        return { contents: [encodeFlo(field, options.complete || allKnown(field.vectors))], clamped: 0 };
      case 'pfm':
        return { contents: [encodePfm(field)], clamped: 0 };
      case 'npy':
        return { contents: [encodeNpy(field.vectors, [field.height, field.width, 2])], clamped: 0 };
      case 'kitti': {
        const { png, clamped } = await encodeKitti(field);
        return { contents: [[png]], clamped };
      }
      case 'xy': {
        const { jpegs, clamped } = await encodeXy(field, options.bound ?? DEFAULT_BOUND);
        return { contents: jpegs.map((jpeg) => [jpeg]), clamped };
      }
      case 'color': {
        const picture = colorize(field, { scale: options.scale });
        const bytes = await encodePicture(picture, /\.jpe?g$/i.test(path) ? 'jpeg' : 'png');
        return { contents: [[bytes]], clamped: 0, scale: picture.scale };
      }
    }
  });
}

/**
 * Writes one vector for each of the field's cells; pass `field.dense()` for one a pixel. A file appears whole or not
 * at all. Leave the vectors unchanged until the promise settles.
 */
export async function writeFlow(path: FilePath, field: FlowField, options: WriteOptions = {}): Promise<Written> {
  const target = expectPath('path', path);
  expectField('field', field);
  expectKeys('options', options, ['format', 'scale', 'bound']);
  if (options.bound !== undefined) expectLength('options.bound', options.bound);
  if (options.scale !== undefined) expectLength('options.scale', options.scale);
  const format = chooseFormat(target, options.format, { path: 'path', format: 'options.format' });
  const { contents, ...figures } = await encodeFlow(target, field, { ...options, format });
  const files = filesOf(target, format);
  for (const [index, file] of files.entries()) await writeWhole(file, contents[index]);
  return { format, files, ...figures };
}
