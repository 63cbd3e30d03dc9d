import { MAX_FRAME_PIXELS } from '../../field/frame.js';
import { type Ffmpeg, startFfmpeg } from '../ffmpeg.js';
import { checkDeclaredSize, inputError, reading } from '../file-errors.js';
import type { Picture } from '../sharp.js';
import { ByteReader } from './byte-reader.js';
import { type ClipFacts, type ClipOptions, sameSize, sizeChangeError } from './clip.js';
import { levelTable, mapWords } from './samples.js';
import { type FrameNote, VideoLog } from './video-log.js';

/** How to decode a video. */
export interface VideoOptions extends ClipOptions {
  format: Picture['format'];
  /** A demuxer's name and options, where ffmpeg is not to guess. */
  demuxer?: readonly string[];
  /** Whether the file's length has shown that it is cut short, which ffmpeg does not always notice. */
  cutShort?: boolean;
  /** Filled in from the video's header. */
  facts?: ClipFacts;
}

// Deep video is reduced to 8 bits here, because ffmpeg would add a dither pattern that stands still.
const PIXEL_FORMATS = { gray: 'gray|gray16le', rgb: 'rgb24' };
const BYTES_PER_PIXEL: Readonly<Record<string, number>> = { gray: 1, gray16le: 2, rgb24: 3 };

/** The most frames that a decoder holds back to reorder them, in practice. */
const REORDER_DEPTH = 4;

const STRIKE_MS = 500;
const MAX_STRIKES = 4;

/** ffmpeg renamed this option in version 5.1. */
let timingOption: '-fps_mode' | '-vsync' = '-fps_mode';

function decoderArguments(url: string, { format, demuxer, allowDamage }: VideoOptions): string[] {
  return [
    ...['-protocol_whitelist', 'file', '-max_pixels', String(MAX_FRAME_PIXELS)],
    ...(allowDamage ? [] : ['-fflags', '+discardcorrupt']),
    ...(demuxer ? ['-f', ...demuxer] : []),
    // "V" passes over cover art, and "passthrough" neither repeats nor drops a frame.
    ...['-i', url, '-map', '0:V:0', timingOption, 'passthrough'],
    ...['-vf', `format=${PIXEL_FORMATS[format]},showinfo=checksum=0`, '-threads', '1', '-f', 'rawvideo', 'pipe:1'],
  ];
}

function explainFailure(failure: string): string {
  if (failure.includes('matches no streams')) return 'it has no video stream';
  if (failure.includes('max pixel count')) return `its frames have more than ${MAX_FRAME_PIXELS} pixels (8192×8192)`;
  return `it is broken, cut short or of an unknown format (${failure})`;
}

/** One run of ffmpeg, read frame by frame. */
class Decoder {
  /** How many frames have been read. */
  count = 0;
  private readonly reader: ByteReader;
  private first?: FrameNote;
  private bytes?: Uint8Array;
  private table?: Uint8ClampedArray;

  private constructor(
    private readonly path: string,
    readonly ffmpeg: Ffmpeg,
    readonly log: VideoLog,
  ) {
    // Node discards what is unread when a child ends, unless something is listening.
    ffmpeg.child.stdout.on('readable', () => {});
    this.reader = new ByteReader(ffmpeg.child.stdout);
    ffmpeg.child.stderr.once('close', () => log.end());
  }

  static async start(path: string, options: VideoOptions): Promise<Decoder> {
    const log = new VideoLog(options.facts ?? {});
    log.cutShort = options.cutShort ?? false;
    const args = (url: string): string[] => decoderArguments(url, options);
    const ffmpeg = await reading(path, () => startFfmpeg({ path, mode: 'r', args, onLog: (line) => log.add(line) }));
    return new Decoder(path, ffmpeg, log);
  }

  /** The note on the next frame. A note comes before its frame, so a frame that waits without one ends the log. */
  nextNote(): Promise<FrameNote | undefined> {
    let strikes = 0;
    const watchdog = setInterval(() => {
      if (this.ffmpeg.child.stdout.readableLength > 0 && ++strikes === MAX_STRIKES) this.log.end();
    }, STRIKE_MS);
    return this.log.next().finally(() => clearInterval(watchdog));
  }

  /** The frame that `note` announces, or nothing if ffmpeg died before it had written it. */
  async read(note: FrameNote): Promise<Picture | undefined> {
    const { width, height } = note;
    // ffmpeg would quietly scale later frames to the size and format of the first.
    this.first ??= note;
    if (!sameSize(note, this.first)) throw sizeChangeError(this.path, this.count, note, this.first);
    const pixelBytes = BYTES_PER_PIXEL[this.first.pixelFormat];
    if (!this.bytes) checkDeclaredSize(this.path, width, height);
    this.bytes ??= new Uint8Array(width * height * pixelBytes);
    if (!(await this.reader.take(this.bytes.length, this.bytes))) return undefined;
    this.count++;
    if (pixelBytes !== 2) return { width, height, data: this.bytes, format: pixelBytes === 3 ? 'rgb' : 'gray' };
    // ffmpeg's range conversion takes white luma to 65277, and leaves other samples their whole range.
    this.table ??= levelTable(16, 0, this.log.isYuv ? 65277 : 65535);
    return { width, height, data: mapWords(this.bytes, this.table, true), format: 'gray' };
  }

  /** Once there are no more notes: waits for the end, and tells what went wrong, if anything. */
  async finish(): Promise<string | undefined> {
    if ((await this.reader.peek(1)).length > 0) return 'ffmpeg wrote a frame that its log does not announce';
    return this.ffmpeg.ended;
  }
}

/** Yields the decoder's frames up to the first that cannot be trusted, and then says why it stopped. */
async function* trustedFrames(path: string, decoder: Decoder, allowDamage = false): AsyncGenerator<Picture, void> {
  const { log } = decoder;
  // Where a video is cut, the decoder's last frames may lie beyond others that were lost. A jump in time shows it,
  // unless more frames follow than a decoder holds, so frames after a jump wait here until that is clear.
  let doubtful: Picture[] = [];
  let previousTime = Number.NaN;
  let previousInterval = Number.NaN;
  let damaged = false;
  for (let note = await decoder.nextNote(); note; note = await decoder.nextNote()) {
    damaged = note.damaged && !allowDamage;
    const picture = damaged ? undefined : await decoder.read(note);
    if (!picture) break;
    const interval = note.time - previousTime;
    const jumps = log.cutShort && !allowDamage && interval > 1.5 * previousInterval;
    [previousTime, previousInterval] = [note.time, interval];
    if (jumps || doubtful.length > 0) doubtful.push({ ...picture, data: picture.data.slice() });
    else yield picture;
    if (doubtful.length <= REORDER_DEPTH) continue;
    yield* doubtful;
    doubtful = [];
  }
  const index = decoder.count - doubtful.length;
  const failure = damaged ? undefined : await decoder.finish();
  if (failure)
    throw inputError(path, index ? `decoding stopped at frame ${index} (${failure})` : explainFailure(failure));
  if (allowDamage || !(damaged || log.damaged || log.cutShort)) return;
  throw inputError(path, `it is ${log.cutShort ? 'cut short or ' : ''}damaged at frame ${index}`);
}

/** Every frame of a video, upright and at full range, in one reused buffer. */
export async function* decodeVideo(path: string, options: VideoOptions): AsyncGenerator<Picture, void> {
  const { signal } = options;
  const triedOption = timingOption;
  const decoder = await Decoder.start(path, options);
  const stop = (): Promise<void> => decoder.ffmpeg.stop();
  signal?.addEventListener('abort', stop);
  try {
    signal?.throwIfAborted();
    yield* trustedFrames(path, decoder, options.allowDamage);
  } catch (error) {
    signal?.throwIfAborted();
    if (triedOption === '-vsync' || !decoder.ffmpeg.firstError()?.includes("option 'fps_mode'")) throw error;
    timingOption = '-vsync';
    yield* decodeVideo(path, options);
  } finally {
    signal?.removeEventListener('abort', stop);
    await stop();
  }
}
