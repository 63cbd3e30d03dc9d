import type { FlowResult } from '../../session/types.js';
import type { DumpRun } from '../dump-run.js';
import { partEncoding } from '../encode.js';
import type { Outcome } from '../types.js';
import type { Destination } from './destination.js';
import type { Clamped } from './file-writer.js';
import type { PairId, Part } from './layout.js';

/** Writes the parts of one pair, and counts it in `outcome`. The position is its place among the run's pairs. */
export type ResultWriter = (result: FlowResult, id: PairId, position: number) => Promise<void>;

/** Several writes as one. A failure waits for the others, so that nothing is still being written when the run ends. */
async function together(writes: readonly Promise<Clamped>[]): Promise<Clamped> {
  await Promise.allSettled(writes);
  const counts = (await Promise.all(writes)).filter((count) => count !== undefined);
  return counts.length > 0 ? counts.reduce((sum, count) => sum + count) : undefined;
}

/** The writer for an input's results. */
export function resultWriter({ options, contents }: DumpRun, destination: Destination, outcome: Outcome): ResultWriter {
  const { nativeGrid, bound, half, stack } = options;
  const { parts, container } = destination;
  const how = { format: contents.format, dense: !nativeGrid, scale: outcome.colorScale, container, bound, half, stack };
  const writePart = (part: Part, result: FlowResult, id: PairId, position: number): Promise<Clamped> => {
    const encoding = partEncoding(part, result, id, how);
    if (encoding instanceof Promise) return encoding.then((made) => destination.write(part, made, id, position));
    return destination.write(part, encoding, id, position);
  };
  return async (result, id, position) => {
    // The parts start together and with no await before them, so that a video gets its pictures in order.
    const writes = parts.map((part) => writePart(part, result, id, position));
    const clamped = await (writes.length === 1 ? writes[0] : together(writes));
    outcome.clamped += clamped ?? 0;
    outcome[clamped === undefined ? 'skipped' : 'pairs']++;
  };
}
