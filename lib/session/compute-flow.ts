import type { BackendName } from '../backends/backend.js';
import { ValidationError } from '../errors.js';
import { expectKeys } from '../expect.js';
import { checkFrame, type Frame } from '../field/frame.js';
import { CALL_KEYS, DEFAULT_GRID, SETTING_KEYS } from './options.js';
import { createSession } from './session.js';
import type { CallOptions, FlowResult, FlowSettings } from './types.js';

/** The options of {@link computeFlow}. Here `hint` needs no `hintGrid`, and `regions` no `allowRegions`. */
export interface ComputeFlowOptions extends FlowSettings, CallOptions {}

/** The result of {@link computeFlow}, with what its session would have told. */
export interface ComputeFlowResult extends FlowResult {
  /** The back end that was used. */
  backend: BackendName;
  /** The name of the device that was used. */
  device: string;
  /** Why this back end was chosen. */
  reason: string;
}

/** The flow of one pair, in a session of its own. For many pairs of one size, keep a session instead. */
export async function computeFlow(
  first: Frame,
  second: Frame,
  options: ComputeFlowOptions = {},
): Promise<ComputeFlowResult> {
  expectKeys('options', options, [...SETTING_KEYS, ...CALL_KEYS]);
  const { hint, regions, temporalHints, magnitudeHint, signal, ...settings } = options;
  const { width, height } = checkFrame('first', first);
  const other = checkFrame('second', second);
  if (other.width !== width || other.height !== height) {
    const received = `${other.width}×${other.height}`;
    throw new ValidationError({
      field: 'second',
      received,
      allowed: `${width}×${height}, the size of the first frame`,
    });
  }
  if (hint !== undefined) settings.hintGrid ??= settings.grid ?? DEFAULT_GRID;
  if (regions !== undefined) settings.allowRegions ??= true;

  const session = await createSession({ ...settings, width, height });
  try {
    const result = await session.compute(first, second, { hint, regions, temporalHints, magnitudeHint, signal });
    return { ...result, backend: session.backend, device: session.device, reason: session.reason };
  } finally {
    await session.close();
  }
}
