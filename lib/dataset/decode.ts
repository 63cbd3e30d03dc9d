import { Readable } from 'node:stream';
import { usableCores } from '../cores.js';
import { inputError } from '../io/file-errors.js';
import type { Clip, ClipOptions, FrameRequest } from '../io/frames/clip.js';
import { openClip, openStream } from '../io/frames/open-clip.js';
import { checkSourceOptions } from '../io/frames/request-options.js';
import { STANDARD_INPUT } from './inputs/guard.js';
import { flagOf, usageError } from './messages.js';
import type { Run } from './run.js';
import type { RunOptions } from './types.js';

/** The options that choose frames by their time. */
export const TIME_OPTIONS = ['fps', 'from', 'to'] as const;

function clipOptions({ options, jobs, signal, notice }: Run): ClipOptions {
  const decodeThreads = Math.ceil(usableCores() / jobs);
  return { ...checkSourceOptions(options), decodeThreads, signal, onNotice: notice };
}

/** Opens one of many inputs. A pipe is refused there, as it could hold up the rest for ever. */
export function openInput(run: Run, path: string): Promise<Clip> {
  return openClip(path, clipOptions(run));
}

/** Opens a run's only input, which may be a pipe. */
export async function openOnlyInput(run: Run, source: string | Readable): Promise<Clip> {
  const options = clipOptions(run);
  if (source instanceof Readable) return openStream('the stream', source, options);
  if (source !== STANDARD_INPUT && source !== '/dev/stdin') return openClip(source, { ...options, allowPipe: true });
  if (process.stdin.isTTY) throw usageError('standard input is a terminal; pipe Y4M into it, or name a file');
  return openStream('standard input', process.stdin, options);
}

/** About how many frames a request gives, once the clip's first frame has been read. */
export function expectedFrames({ facts }: Clip, request: FrameRequest): number | undefined {
  const { length = Infinity, rate = 1 } = facts;
  const { start, step, frames, fps = rate, from = 0, to = Infinity } = request;
  const span = Math.min(length, Math.floor(to * rate) + 1) - Math.max(start, Math.ceil(from * rate));
  const count = Math.min(frames, Math.ceil((span * Math.min(1, fps / rate)) / step));
  return Number.isFinite(count) ? count : undefined;
}

/** The error for a clip that gave no pair. */
export function tooFewFrames({ path }: Clip, options: RunOptions & { gap?: number }): Error {
  const needed = Math.abs(options.gap ?? 1) + 1;
  const given = (['start', 'step', ...TIME_OPTIONS, 'gap'] as const).filter((name) => options[name] !== undefined);
  const selection = given.map((name) => `${flagOf(name)} ${options[name]}`).join(' and ');
  return inputError(
    path,
    `it has fewer than the ${needed === 2 ? 'two' : needed} frames that flow needs${selection && ` at ${selection}`}`,
  );
}
