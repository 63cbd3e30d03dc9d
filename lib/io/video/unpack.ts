import { imageAddon } from '../../addon/image.js';
import type { ClipFrame, FrameRequest } from '../frames/clip.js';
import { joinPlanes, withFormat } from '../frames/color.js';
import { fullLevels } from '../frames/levels.js';
import type { RangeMapper, Samples } from '../frames/range.js';
import { type Picture, toPicture } from '../sharp.js';
import { pipeFormat } from './filters.js';
import type { PipedFrame } from './pass.js';

/** Some of the gray pictures that a frame holds, one below the other. */
function planesOf(
  { width, height, bytes, stream }: PipedFrame,
  first: number,
  count: number,
  isLimited: boolean,
): Samples {
  const { depth, isGray } = stream.pixels;
  const [start, length] = [first * width * height, count * width * height];
  const data =
    depth === 8
      ? bytes.subarray(start, start + length)
      : new Uint16Array(bytes.buffer, bytes.byteOffset + 2 * start, length);
  const full = depth === 8 ? undefined : fullLevels(depth, isLimited);
  return { width, height: count * height, format: 'gray', data, full, isOrdinary: !isGray };
}

/** The luma of a frame that was not asked for as rgb. */
export function lumaOf(frame: PipedFrame): Samples {
  return planesOf(frame, 0, 1, frame.stream.pixels.isLimited);
}

/** A frame that came down the pipe as 8-bit gray, and is wanted as that. */
export function unpackPlain({ width, height, bytes, index, time, stream }: PipedFrame): ClipFrame {
  if (stream.pixels.isLimited) imageAddon().expandLuma(bytes);
  return { width, height, data: bytes, format: 'gray', index, time };
}

/** Turns what comes down the pipe into the frames that a request asks for. */
export class FrameUnpacker {
  private mapped?: Uint8Array;

  constructor(
    private readonly request: FrameRequest,
    private readonly mapper: RangeMapper,
  ) {}

  /** Whether {@link unpackPlain} does for a frame and those like it. */
  isPlain({ stream }: PipedFrame): boolean {
    const { format = 'gray', withColor } = this.request;
    return format === 'gray' && !withColor && stream.pixels.depth === 8 && this.mapper.levels === undefined;
  }

  /** The result lasts until the next call. */
  async unpack(frame: PipedFrame): Promise<ClipFrame> {
    const { width, height, bytes, index, time } = frame;
    const { format = 'gray', withColor } = this.request;
    const { kind, depth } = pipeFormat(frame.stream.pixels, this.request);
    const samples: Samples = kind === 'rgb' ? { width, height, format: 'rgb', data: bytes } : lumaOf(frame);
    if (kind !== 'rgb' && depth === 8 && frame.stream.pixels.isLimited)
      imageAddon().expandLuma(samples.data as Uint8Array);
    if (samples.full) this.mapped ??= new Uint8Array(samples.data.length);
    const stored = await this.mapper.toPicture(samples, index, this.mapped);
    const picture = stored.format === format ? stored : await withFormat(stored, format);
    const result: ClipFrame = { width, height, data: picture.data, format, index, time };
    if (withColor) result.color = await (kind === 'stack' ? this.colorOf(frame) : withFormat(picture, 'rgb'));
    return result;
  }

  private async colorOf(frame: PipedFrame): Promise<Picture> {
    const { data } = await this.mapper.toPicture(planesOf(frame, 1, 3, false), frame.index);
    const length = data.length / 3;
    return toPicture(
      await joinPlanes(
        frame,
        [0, 1, 2].map((plane) => data.subarray(plane * length, (plane + 1) * length)),
      ),
    );
  }
}
