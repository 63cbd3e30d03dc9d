import { ENCODINGS } from '../addon/encode.js';
import type { CostMap, FlowField } from '../field/flow-field.js';
import { occlusions } from '../field/occlusions.js';
import { type Encoding, type FlowEncodingOptions, flowEncoding, shapeOf } from '../io/flow/encoding.js';
import { npyHeader } from '../io/flow/npy.js';
import type { Picture } from '../io/sharp.js';
import type { FlowResult } from '../session/types.js';
import type { PairId, Part } from './write/layout.js';

const GLOBAL_FLOW_VERSION = 1;

/** How the parts of a result are encoded. With `stack`, each is an array of numbers. */
export type PartOptions = FlowEncodingOptions & { stack?: boolean };

function mapEncoding(cells: CostMap, field: FlowField, { dense }: PartOptions): Encoding {
  return { encoding: ENCODINGS.items, cells, cellBytes: cells.BYTES_PER_ELEMENT, ...shapeOf(field, dense), limit: 1 };
}

function rowEncoding(cells: Uint8Array | Float32Array): Encoding {
  const { length: width, BYTES_PER_ELEMENT: cellBytes } = cells;
  return { encoding: ENCODINGS.items, cells, cellBytes, width, height: 1, factor: 1, limit: 1 };
}

function costEncoding(field: FlowField, options: PartOptions): Encoding {
  const map = mapEncoding(field.cost as CostMap, field, options);
  return { ...map, header: npyHeader(`u${map.cellBytes}`, [map.height, map.width]) };
}

function globalEncoding({ globalFlow }: FlowResult, id: PairId, { stack }: PartOptions): Encoding {
  const { x = Number.NaN, y = Number.NaN } = globalFlow ?? {};
  if (stack) return rowEncoding(Float32Array.of(x, y));
  const frame = typeof id === 'number' ? id : 0;
  return rowEncoding(Buffer.from(`${JSON.stringify({ version: GLOBAL_FLOW_VERSION, frame, x, y })}\n`));
}

async function occlusionEncoding(forward: FlowField, backward: FlowField, options: PartOptions): Promise<Encoding> {
  const map = mapEncoding(await occlusions(forward, backward), forward, options);
  return options.stack ? map : { ...map, encoding: ENCODINGS.grayRows, png: { bits: 8, channels: 1 } };
}

/** How the addon is to encode one part of a result, which must have that part. */
export function partEncoding(
  part: Part,
  result: FlowResult,
  id: PairId,
  options: PartOptions,
): Encoding | Promise<Encoding> {
  const { forward, backward = forward } = result;
  switch (part) {
    case 'forward':
      return flowEncoding(forward, options);
    case 'backward':
      return flowEncoding(backward, options);
    case 'cost':
      return costEncoding(forward, options);
    case 'backward-cost':
      return costEncoding(backward, options);
    case 'global':
      return globalEncoding(result, id, options);
    case 'occlusions':
      return occlusionEncoding(forward, backward, options);
  }
}

/** How the addon is to encode a frame as a JPEG. */
export function frameEncoding({ width, height, format, data }: Picture): Encoding {
  const cellBytes = format === 'gray' ? 1 : 3;
  return { encoding: ENCODINGS.jpeg, cells: data, cellBytes, width, height, factor: 1, limit: 1 };
}
