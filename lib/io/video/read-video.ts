import type { FrameBatches, FrameRequest } from '../frames/clip.js';
import { RangeMapper } from '../frames/range.js';
import { printable } from '../paths.js';
import { DecoderQueue } from './decoder-queue.js';
import { inspect } from './inspect.js';
import type { Video, VideoJob } from './job.js';
import { type PipedFrame, type Setback, VideoPass } from './pass.js';
import { FrameUnpacker, lumaOf, unpackPlain } from './unpack.js';

/** A video, and what to read of it. */
export interface VideoRead {
  video: Video;
  request: FrameRequest;
  inBatches?: VideoJob['inBatches'];
}

/** The hardware decoders that did not start, with the reason. They are not tried again. */
const failedHwaccels = new Map<string, string>();

function tellOfHwaccel({ options: { hwaccel = '', onNotice } }: Video): void {
  const reason = failedHwaccels.get(hwaccel);
  if (!reason) return;
  onNotice?.(printable(`--hwaccel ${hwaccel} did not start, so videos are decoded in software (${reason})`));
}

function jobOf({ video, request, inBatches }: VideoRead): VideoJob {
  const { hwaccel } = video.options;
  return { video, request, inBatches, hwaccel: hwaccel && !failedHwaccels.has(hwaccel) ? hwaccel : undefined };
}

/** Changes a job so that the next pass avoids what stopped the last. */
async function avoid(setback: Setback, job: VideoJob, wasShared: boolean): Promise<void> {
  const { video } = job;
  if (setback === 'unsent frame') job.sendsAll = true;
  else if (setback === 'doubt' && job.hwaccel) job.hwaccel = undefined;
  else if (job.seek) job.seek = null;
  else if (!wasShared && video.stream) job.inspection = await inspect(video, video.stream);
  job.isAlone = true;
}

/** The selected frames of a video, from as many passes as it takes. */
async function* pipedBatches(job: VideoJob, queue: DecoderQueue): AsyncGenerator<PipedFrame[], void> {
  const { video } = job;
  const { signal, hwaccel = '' } = video.options;
  const stop = (): Promise<void> => queue.restart(job);
  let nextIndex = 0;
  let hwaccelFailure: string | undefined;
  signal?.addEventListener('abort', stop);
  try {
    for (;;) {
      const turn = await queue.open(job);
      const pass = new VideoPass(job, turn);
      for await (const batch of pass.batches()) {
        signal?.throwIfAborted();
        const fresh = batch.filter(({ index }) => index >= nextIndex);
        if (fresh.length === 0) continue;
        if (nextIndex === 0) {
          // Only a video that decodes in software shows that the fault was not its own.
          if (turn.decoder.log.lacksDevice) hwaccelFailure = 'no device was found';
          if (hwaccelFailure) failedHwaccels.set(hwaccel, hwaccelFailure);
          tellOfHwaccel(video);
        }
        nextIndex = fresh[fresh.length - 1].index + 1;
        yield fresh;
      }
      if (!pass.setback) return;
      if (job.hwaccel && turn.decoder.failureOf(0)) hwaccelFailure = turn.decoder.ffmpeg.firstError();
      await queue.restart(job);
      await avoid(pass.setback, job, turn.jobs.length > 1);
    }
  } catch (error) {
    signal?.throwIfAborted();
    throw error;
  } finally {
    signal?.removeEventListener('abort', stop);
    await queue.release(job);
  }
}

/** Settles the mapping of deep gray samples on the first frames at their own size, so that no request changes it. */
async function settleRange(video: Video, mapper: RangeMapper): Promise<void> {
  const job = jobOf({ video, request: { start: 0, step: 1, frames: Infinity } });
  for await (const [frame] of pipedBatches(job, new DecoderQueue([job]))) {
    await mapper.settle([lumaOf(frame)]);
    if (mapper.isSettled) return;
  }
}

async function* clipBatches(job: VideoJob, queue: DecoderQueue): FrameBatches {
  const { video, request } = job;
  const { facts, options } = video;
  let unpacker: FrameUnpacker | undefined;
  for await (const batch of pipedBatches(job, queue)) {
    if (!unpacker) {
      const { rate, length, pixels } = batch[0].stream;
      const mapper = new RangeMapper(video.file.path, options);
      const mayStretch = pixels.isGray && pixels.depth > 8 && (options.range ?? 'auto') === 'auto';
      if (mayStretch) await settleRange(video, mapper);
      Object.assign(facts, { rate, length, range: mapper.levels });
      unpacker = new FrameUnpacker(request, mapper);
    }
    if (unpacker.isPlain(batch[0])) yield batch.map(unpackPlain);
    else for (const frame of batch) yield [await unpacker.unpack(frame)];
  }
}

/** The frames of each of some videos. Take them in order, and each to its end or its `return()`. */
export function readVideos(reads: readonly VideoRead[]): FrameBatches[] {
  const jobs = reads.map(jobOf);
  const queue = new DecoderQueue([...jobs]);
  return jobs.map((job) => {
    const frames = clipBatches(job, queue);
    const finish = frames.return.bind(frames);
    // A generator that has not begun skips its `finally`, but its ffmpeg may have been started ahead.
    frames.return = (value) => finish(value).finally(() => queue.release(job));
    return frames;
  });
}
