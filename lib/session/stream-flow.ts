import { chooseBackend } from '../backends/choose.js';
import { checkFrame, type Frame } from '../field/frame.js';
import { checkCallOptions, checkSessionOptions, splitOptions } from './options.js';
import { Scheduler } from './scheduler.js';
import { checkFrameSource, type FrameSource, type Pipeline, streamPairs } from './stream.js';
import type { CallOptions, ComputeFlowOptions, FlowSettings, StreamFlowResult } from './types.js';

async function* streamInOwnSession(
  frames: FrameSource,
  settings: FlowSettings,
  options: CallOptions,
): AsyncGenerator<StreamFlowResult, void, undefined> {
  let opening: Promise<Scheduler> | undefined;
  const open = async (first: Frame): Promise<Pipeline> => {
    const { width, height } = checkFrame('frames[0]', first);
    const { config, wish } = checkSessionOptions({ ...settings, width, height });
    const call = checkCallOptions(options, config, true);
    opening = chooseBackend(wish, config).then((chosen) => new Scheduler(chosen));
    const scheduler = await opening;
    return { scheduler, call: scheduler.prepare(call) };
  };
  try {
    for await (const result of streamPairs(frames, open, options.signal)) {
      yield Object.assign(result, (await (opening as Promise<Scheduler>)).origin);
    }
  } finally {
    const closing = opening?.then((scheduler) => scheduler.close()).catch(() => {});
    // An abort does not wait for the pairs in flight.
    if (!options.signal?.aborted) await closing;
  }
}

/**
 * The flow from each frame to the next, as a session's `stream` gives it, without knowing the frames' size first.
 * The first frame opens a session, which closes when the loop ends.
 */
export function streamFlow(
  frames: FrameSource,
  options: ComputeFlowOptions = {},
): AsyncGenerator<StreamFlowResult, void, undefined> {
  const [settings, callOptions] = splitOptions(options);
  // A wrong setting is refused before the source is touched. None of the checks depends on the size.
  checkSessionOptions({ ...settings, width: 1, height: 1 });
  checkFrameSource(frames);
  return streamInOwnSession(frames, settings, callOptions);
}
