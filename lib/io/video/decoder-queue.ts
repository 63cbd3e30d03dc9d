import { reading } from '../file-errors.js';
import { targetSize } from '../frames/resize.js';
import { adaptToError, type CommandInput, decodeCommand, graphInput, sameCommand } from './command.js';
import { Decoder } from './decoder.js';
import { canFollow } from './filters.js';
import { pixelLayout, type VideoStream } from './header.js';
import type { VideoJob } from './job.js';
import { countFrames } from './packets.js';
import { isWorthSeeking, planSeek } from './seek.js';

/** Videos share an ffmpeg only if decoding one costs no more than a few starts of ffmpeg. */
const MAX_SHARED_BYTES = 2 ** 24;
const MAX_SHARED_PIXELS = 2e8;
/** A video that gets only one thread anyway, and is read to its end, loses nothing by sharing. It gains up to this size. */
const MAX_SHARED_PIXELS_ON_ONE_THREAD = 2e9;
const SMALL_FILE_BYTES = 2 ** 20;
/** ffmpeg keeps a decoder open for each video, so these bound its memory. */
const MAX_GROUP_SIZE = 12;
const MAX_GROUP_FRAME_PIXELS = 2 ** 22;

/**
 * The guess for a video that no ffmpeg has opened yet. The videos of a data set are mostly alike, and a wrong guess
 * costs only a second start.
 */
let lastStream: VideoStream | undefined;

/** The guess before any video has been opened: a large file is taken for ten seconds of 1080p. */
function firstGuess({ video }: VideoJob): VideoStream {
  const [width, height, length] = video.file.size <= SMALL_FILE_BYTES ? [320, 240, 100] : [1920, 1080, 300];
  return { container: '', codec: '', track: 0, width, height, length, pixels: pixelLayout('yuv420p') };
}

/** Videos that one ffmpeg decodes in turn. */
interface Group {
  jobs: VideoJob[];
  /** The ffmpeg, from the moment that it is asked for. */
  started: Promise<Decoder>;
  /** Whether it suits the videos as they turned out to be. */
  isRight: Promise<boolean>;
}

/** A job's place in a running ffmpeg. */
export interface Turn {
  decoder: Decoder;
  /** The jobs of its inputs. */
  jobs: readonly VideoJob[];
}

function inputOf(job: VideoJob): CommandInput {
  return { job, stream: job.video.stream ?? lastStream ?? firstGuess(job) };
}

function framePixels({ job, stream }: CommandInput): number {
  const { width, height } = targetSize(stream, job.request.resize);
  return Math.max(stream.width * stream.height, width * height);
}

function wantsSeek({ video, request, seek, inspection }: VideoJob): boolean {
  // Where damage is allowed, packets may give no frame, and so cannot be counted.
  if (seek !== undefined || inspection || video.options.allowDamage) return false;
  return video.stream !== undefined && isWorthSeeking(video.stream, request);
}

function canShare(job: VideoJob): boolean {
  const { file, options } = job.video;
  if (job.isAlone || job.hwaccel || job.seek || wantsSeek(job) || file.isCutShort || file.size > MAX_SHARED_BYTES)
    return false;
  const input = inputOf(job);
  const isReadToEnd = job.request.frames === Infinity && job.request.to === undefined;
  const limit = options.decodeThreads === 1 && isReadToEnd ? MAX_SHARED_PIXELS_ON_ONE_THREAD : MAX_SHARED_PIXELS;
  return framePixels(input) * (input.stream.length ?? Infinity) <= limit;
}

/** The first stream that is more than a still picture. */
async function chooseStream({ video }: VideoJob, streams: readonly VideoStream[]): Promise<VideoStream | undefined> {
  if (streams.length < 2) return streams[0];
  for (const stream of streams) if ((await countFrames(video, stream.track, 2)) > 1) return stream;
  return streams[0];
}

/** Gives each of some jobs, in their order, an ffmpeg. Short videos share one, and the next starts ahead of its turn. */
export class DecoderQueue {
  private readonly groups = new Map<VideoJob, Group>();
  private maxGroupSize = MAX_GROUP_SIZE;

  /** The queue keeps `waiting`, and removes each job that is released. */
  constructor(private readonly waiting: VideoJob[]) {}

  /** The ffmpeg for a job, once it has opened the video or has failed to. */
  async open(job: VideoJob): Promise<Turn> {
    const { video, request } = job;
    for (;;) {
      video.options.signal?.throwIfAborted();
      if (video.stream && wantsSeek(job)) job.seek = await planSeek(video, video.stream.track, request);
      const group = this.groups.get(job) ?? this.start(job);
      if (await reading(video.file.path, () => group.isRight)) {
        const next = this.waiting[this.waiting.indexOf(job) + 1];
        if (next && !this.groups.has(next) && !wantsSeek(next)) this.start(next);
        return { decoder: await group.started, jobs: group.jobs };
      }
      await this.dissolve(group);
    }
  }

  /** Ends a job's ffmpeg, so that it and any others in it get a new one. */
  async restart(job: VideoJob): Promise<void> {
    const group = this.groups.get(job);
    if (!group) return;
    // Trouble at the very start may come from any of the videos, and halving finds it in a few starts.
    if (group.jobs.length > 1 && group.jobs[0] === job) this.maxGroupSize = Math.ceil(group.jobs.length / 2);
    await this.dissolve(group);
  }

  /** Says that a job needs no more frames. An ffmpeg ends with the last of its jobs. */
  async release(job: VideoJob): Promise<void> {
    const group = this.groups.get(job);
    this.groups.delete(job);
    if (this.waiting.includes(job)) this.waiting.splice(this.waiting.indexOf(job), 1);
    if (group && !group.jobs.some((other) => this.groups.get(other) === group)) await this.dissolve(group);
  }

  private async dissolve(group: Group): Promise<void> {
    for (const job of group.jobs) if (this.groups.get(job) === group) this.groups.delete(job);
    await group.started.then(
      (decoder) => decoder.stop(),
      () => {},
    );
  }

  /** `first`, and those of the `others` that can share its ffmpeg. */
  private gather(first: VideoJob, others: readonly VideoJob[]): VideoJob[] {
    const jobs = [first];
    if (!canShare(first)) return jobs;
    const leader = graphInput(inputOf(first));
    let pixels = framePixels(inputOf(first));
    for (const job of others) {
      if (!canShare(job) || !canFollow(leader, graphInput(inputOf(job)))) continue;
      pixels += framePixels(inputOf(job));
      if (pixels > MAX_GROUP_FRAME_PIXELS || jobs.length === this.maxGroupSize) break;
      jobs.push(job);
    }
    return jobs;
  }

  private start(first: VideoJob): Group {
    const later = this.waiting.slice(this.waiting.indexOf(first) + 1);
    const jobs = this.gather(
      first,
      later.filter((job) => !this.groups.has(job)),
    );
    const started = Decoder.start(decodeCommand(jobs.map(inputOf)));
    const group = { jobs, started, isRight: this.check(jobs, started) };
    // Its turn may never come.
    group.isRight.catch(() => {});
    for (const job of jobs) this.groups.set(job, group);
    return group;
  }

  /** Learns about the videos as ffmpeg opens them, and ends it as soon as it is seen not to suit them. */
  private async check(jobs: VideoJob[], started: Promise<Decoder>): Promise<boolean> {
    const isShared = jobs.length > 1;
    const decoder = await started.catch((error: unknown) => {
      if (!isShared) throw error;
      // The command may have been too long, or one of the files may be gone.
      for (const job of jobs) job.isAlone = true;
    });
    if (!decoder) return false;
    const { header, suspects } = decoder.log;
    let isRight = true;
    for (let input = 0; input < jobs.length && isRight; input++) {
      const job = jobs[input];
      await decoder.until(() => header.isComplete || header.inputs.length > input + 1);
      if (header.inputs.length === 0) adaptToError(decoder.ffmpeg.firstError());
      job.video.stream ??= await chooseStream(job, header.inputs[input] ?? []);
      if (job.video.stream) lastStream = { ...job.video.stream, track: 0 };
      if (isShared && (!job.video.stream || suspects.has(input))) job.isAlone = true;
      isRight = !isShared || canShare(job);
    }
    isRight &&= this.gather(jobs[0], jobs.slice(1)).length === jobs.length && !wantsSeek(jobs[0]);
    isRight &&= sameCommand(decoder.command, decodeCommand(jobs.map(inputOf)));
    if (!isRight) await decoder.stop();
    return isRight;
  }
}
