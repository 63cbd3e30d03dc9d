import { type Size, sameSize } from '../frames/clip.js';
import { targetSize } from '../frames/resize.js';
import type { LogShape } from './decoder-log.js';
import { filterGraph, type GraphInput, type PipeFormat, pipeFormat, selectionExpression } from './filters.js';
import type { VideoStream } from './header.js';
import { inputArguments } from './input.js';
import type { VideoJob } from './job.js';

/** A job, with what is known or guessed of its video. */
export interface CommandInput {
  job: VideoJob;
  stream: VideoStream;
}

/** What one ffmpeg is to do. */
export interface Command extends LogShape {
  paths: string[];
  format: PipeFormat;
  /** The size to which all frames are padded, if the videos differ in size. */
  canvas?: Size;
  args(...urls: string[]): string[];
}

/** ffmpeg renamed this option in version 5.1. */
let timingOption: '-fps_mode' | '-vsync' = '-fps_mode';

/** Up to version 5, ffmpeg reads each of several inputs on a thread, which costs more than decoding a small frame. */
let noInputThread = ['-thread_queue_size', '0'];

/** Makes later commands suit another version of ffmpeg, if `error` shows that this one refuses an option. */
export function adaptToError(error: string | undefined): void {
  if (error?.includes("option 'fps_mode'")) timingOption = '-vsync';
  if (error?.includes('thread_queue_size')) noInputThread = [];
}

/** A job's part in a filter graph. */
export function graphInput({ job, stream }: CommandInput): GraphInput {
  const { request, seek, sendsAll, inspection } = job;
  const selection = sendsAll || inspection ? undefined : selectionExpression(request, seek);
  return { track: stream.track, pixels: stream.pixels, request, selection };
}

function commonCanvas(inputs: readonly CommandInput[], { kind }: PipeFormat): Size | undefined {
  const sizes = inputs.map(({ job, stream }) => targetSize(stream, job.request.resize));
  if (sizes.every((size) => sameSize(size, sizes[0]))) return undefined;
  const largest = (side: keyof Size): number => Math.max(...sizes.map((size) => size[side]));
  return { width: largest('width'), height: largest('height') * (kind === 'stack' ? 4 : 1) };
}

function decoderArguments(url: string, { seek, hwaccel, inspection }: VideoJob, threads: number): string[] {
  return [
    ...['-threads', String(threads)],
    ...(hwaccel ? ['-hwaccel', hwaccel] : []),
    // The selection drops the frames between the key frame and the first that is needed.
    ...(seek ? ['-noaccurate_seek', '-seek_timestamp', '1', '-ss', seek.seconds.toFixed(6)] : []),
    ...inputArguments(url, inspection ?? { keepsStamps: Boolean(seek) }),
  ];
}

/** The command that decodes some videos, one after another, into one pipe. */
export function decodeCommand(inputs: readonly CommandInput[]): Command {
  const [{ job: first, stream }] = inputs;
  const graphInputs = inputs.map(graphInput);
  const format = pipeFormat(stream.pixels, first.request);
  const canvas = commonCanvas(inputs, format);
  const hasDecoderStamps = first.inspection !== undefined;
  // Videos that share an ffmpeg are small, and each has a decoder of its own. 0 lets ffmpeg choose.
  const threads = hasDecoderStamps || inputs.length > 1 ? 1 : (first.video.options.decodeThreads ?? 0);
  const output = [
    ...['-filter_complex_threads', String(threads), '-filter_complex', filterGraph(graphInputs, canvas)],
    // "passthrough" neither repeats nor drops a frame.
    ...[timingOption, 'passthrough', '-map_metadata', '-1', '-map_chapters', '-1', '-max_error_rate', '1'],
    ...(hasDecoderStamps ? ['-debug_ts'] : []),
    ...['-threads', '1', '-avioflags', 'direct', '-f', 'rawvideo', 'pipe:1'],
  ];
  const jobs = inputs.map(({ job }) => ({ ...job }));
  const reading = inputs.length > 1 ? noInputThread : [];
  return {
    paths: jobs.map(({ video }) => video.file.path),
    format,
    canvas,
    selects: graphInputs.map(({ selection }) => selection !== undefined),
    hasDecoderStamps,
    args: (...urls) => [
      ...jobs.flatMap((job, number) => [...reading, ...decoderArguments(urls[number], job, threads)]),
      ...output,
    ],
  };
}

/** Whether two commands for the same videos would do the same. */
export function sameCommand(a: Command, b: Command): boolean {
  return a.args(...a.paths).join('\0') === b.args(...b.paths).join('\0');
}
