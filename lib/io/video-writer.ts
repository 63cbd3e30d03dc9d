import { extname } from 'node:path';
import { type Ffmpeg, startFfmpeg } from './ffmpeg.js';
import { outputError, writing } from './file-errors.js';
import { beginFile, type PendingFile } from './output-file.js';

// Each container gets ffmpeg's default encoder for it. H.264 and VP9 heed -crf; MPEG-4, the fall-back, heeds -q.
const OPTIONS_BY_EXTENSION = new Map([
  ['.mp4', '-f mp4 -crf 18 -q:v 2'],
  ['.mov', '-f mov -crf 18 -q:v 2'],
  ['.mkv', '-f matroska -crf 18 -q:v 2'],
  ['.avi', '-f avi -q:v 2'],
  ['.webm', '-f webm -crf 24 -b:v 0'],
]);

// Players want even sides, and would guess another colour matrix for large frames.
const PLAYABLE = '-vf pad=ceil(iw/2)*2:ceil(ih/2)*2 -pix_fmt yuv420p -colorspace smpte170m';

/** Whether a path names a video that {@link VideoWriter} can write. */
export function isVideoOutput(path: string): boolean {
  return OPTIONS_BY_EXTENSION.has(extname(path).toLowerCase());
}

/** Encodes rgb pictures of one size as a video that appears whole or not at all. */
export class VideoWriter {
  private constructor(
    private readonly path: string,
    private readonly pending: PendingFile,
    private readonly ffmpeg: Ffmpeg,
  ) {}

  /** Starts the encoder. `rate` is in frames a second. */
  static open(path: string, width: number, height: number, rate: number): Promise<VideoWriter> {
    return writing(path, async () => {
      const pending = await beginFile(path);
      const input = `-f rawvideo -pixel_format rgb24 -video_size ${width}x${height} -framerate ${rate} -i pipe:0`;
      const options = `${input} ${PLAYABLE} ${OPTIONS_BY_EXTENSION.get(extname(path).toLowerCase())} -y`.split(' ');
      try {
        const ffmpeg = await startFfmpeg({ path: pending.path, mode: 'w+', args: (url) => [...options, url] });
        return new VideoWriter(path, pending, ffmpeg);
      } catch (error) {
        await pending.discard();
        throw error;
      }
    });
  }

  /** Adds a frame's rgb pixels, in the order of the calls, and resolves once the encoder has taken it. */
  async write(data: Uint8Array): Promise<void> {
    const broken = await new Promise((resolve) => this.ffmpeg.child.stdin.write(data, resolve));
    if (broken) throw outputError(this.path, (await this.ffmpeg.ended) ?? 'ffmpeg ended early');
  }

  /** Ends the video and gives it its name. */
  finish(): Promise<void> {
    return writing(this.path, async () => {
      this.ffmpeg.child.stdin.end();
      const failure = (await this.ffmpeg.ended) ?? this.ffmpeg.firstError();
      if (failure) throw outputError(this.path, failure);
      await this.pending.commit();
    });
  }

  /** Stops the encoder and removes the video, unless it was finished. */
  async close(): Promise<void> {
    await this.ffmpeg.stop();
    await this.pending.discard();
  }
}
