import { cellCount, FlowField, GRIDS } from '../../field/flow-field.js';
import { inputError } from '../../io/file-errors.js';
import { type Size, sizeText } from '../../io/frames/clip.js';
import { printable } from '../../io/paths.js';
import type { Session } from '../../session/session.js';
import type { CallOptions } from '../../session/types.js';
import type { DumpRun } from '../dump-run.js';
import { usageError } from '../messages.js';
import type { Outcome } from '../types.js';
import type { JobSessions } from './sessions.js';

/** A flow file does not record its grid, so its size tells. */
function fitHint(name: string, { width, height, vectors }: FlowField, frame: Size): FlowField {
  const grid = GRIDS.find((side) => cellCount(frame.width, side) === width && cellCount(frame.height, side) === height);
  if (grid) return new FlowField({ width, height, vectors, grid, frameWidth: frame.width, frameHeight: frame.height });
  throw inputError(name, `this --hint is ${width}×${height}, which fits frames of ${sizeText(frame)} at no grid`);
}

function callOptions({ options, hint }: DumpRun, source: string, size: Size): CallOptions {
  const { roi: regions, magnitudeHint } = options;
  for (const { x, y, width, height } of regions ?? []) {
    if (x + width <= size.width && y + height <= size.height) continue;
    const frames = `the ${sizeText(size)} frames of ${printable(source)}`;
    throw usageError(`--roi ${x},${y},${width},${height} reaches outside ${frames}`);
  }
  const name = typeof options.hint === 'string' ? options.hint : source;
  return { hint: hint && fitHint(name, hint, size), regions, magnitudeHint };
}

/** A session and the options of its calls, for frames of `size` that come from `source`. Notes them in `outcome`. */
export async function sessionFor(
  run: DumpRun,
  sessions: JobSessions,
  source: string,
  size: Size,
  outcome: Outcome,
): Promise<{ session: Session; call: CallOptions }> {
  const call = callOptions(run, source, size);
  const session = await sessions.get(source, size);
  const { backend, device, width, height } = session;
  Object.assign(outcome, { backend, device, width, height });
  if (typeof sessions.placement.device === 'number') outcome.deviceIndex = sessions.placement.device;
  return { session, call };
}
