import type { FlowField } from '../../field/flow-field.js';
import { inputError } from '../file-errors.js';
import { type FileOrBytes, hasMark, type InputFile, withInput } from '../input-file.js';
import { PNG_MARK } from '../png-header.js';
import { decodeFlo, FLO_MARK } from './flo.js';
import { decodeKitti } from './kitti.js';
import { decodeNpy, NPY_MARK } from './npy.js';
import { decodePfm } from './pfm.js';

const DECODERS: readonly [mark: string, decode: (file: InputFile) => Promise<FlowField>][] = [
  [FLO_MARK, decodeFlo],
  [PNG_MARK, decodeKitti],
  [NPY_MARK, decodeNpy],
  ['PF', decodePfm],
  ['Pf', decodePfm],
];

/**
 * Reads a .flo, KITTI PNG, PFM or .npy file, from its path or its bytes. The format is known by the content. Unknown
 * vectors are NaN, and the grid is 1.
 */
export async function readFlow(source: FileOrBytes): Promise<FlowField> {
  return withInput('path', source, (file) => {
    const decoder = DECODERS.find(([mark]) => hasMark(file.head, mark));
    if (!decoder) throw inputError(file.path, 'it is not a flow file: .flo, KITTI PNG, PFM or .npy');
    return decoder[1](file);
  });
}
