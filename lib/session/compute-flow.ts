import { checkFrame, checkFrameOfSize, type Frame } from '../field/frame.js';
import { checkCallOptions, checkSessionOptions, splitOptions } from './options.js';
import { sessionCache } from './session-cache.js';
import type { ComputeFlowOptions, ComputeFlowResult } from './types.js';

/**
 * The flow of one pair. Any number of calls may overlap: they take turns on a few sessions, which are reused.
 * The frames' `data` may be reused once the promise settles.
 */
export async function computeFlow(
  first: Frame,
  second: Frame,
  options: ComputeFlowOptions = {},
): Promise<ComputeFlowResult> {
  const [settings, callOptions] = splitOptions(options);
  const from = checkFrame('first', first);
  const to = checkFrameOfSize('second', second, from, 'the size of the first frame');
  const request = checkSessionOptions({ width: from.width, height: from.height, ...settings });
  // The session's last pair was another caller's, so it is no guide.
  const call = { ...checkCallOptions(callOptions, request.config, false), temporalHints: false };
  call.signal?.throwIfAborted();
  return sessionCache.run(request, call.signal, async (scheduler) =>
    Object.assign(await scheduler.compute([from, to], call), scheduler.origin),
  );
}
