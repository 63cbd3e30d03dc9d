import type { FlowResult } from '../../session/types.js';
import type { DumpRun } from '../dump-run.js';
import { partEncoding } from '../encode.js';
import type { Outcome } from '../types.js';
import type { Destination } from './destination.js';
import type { PairId } from './layout.js';

/** Writes the parts of one pair, and counts it in `outcome`. The position is its place among the run's pairs. */
export type ResultWriter = (result: FlowResult, id: PairId, position: number) => Promise<void>;

/** The writer for an input's results. */
export function resultWriter({ options, contents }: DumpRun, destination: Destination, outcome: Outcome): ResultWriter {
  const { nativeGrid, bound, half, stack } = options;
  const { parts, container } = destination;
  const how = { format: contents.format, dense: !nativeGrid, scale: outcome.colorScale, container, bound, half, stack };
  return async (result, id, position) => {
    // The parts start together and with no await before them, so that a video gets its pictures in order.
    const writes = parts.map((part) => {
      const encoding = partEncoding(part, result, id, how);
      if (encoding instanceof Promise) return encoding.then((made) => destination.write(part, made, id, position));
      return destination.write(part, encoding, id, position);
    });
    let wroteAny = false;
    // A failure waits for the other parts, so that nothing is still being written when the run ends.
    for (const write of await Promise.allSettled(writes)) {
      if (write.status === 'rejected') throw write.reason;
      wroteAny ||= write.value !== undefined;
      outcome.clamped += write.value ?? 0;
    }
    outcome[wroteAny ? 'pairs' : 'skipped']++;
  };
}
