import type { Samples } from '../frames/range.js';
import type { InputFile } from '../input-file.js';

/** What an image file holds, as far as its headers show. */
export interface ImageContents {
  /** How many frames. Thumbnails and the levels of a pyramid do not count. */
  length: number;
  /** Whether more frames should follow, but the file is broken or ends there. */
  isCutShort?: boolean;
  /** Decodes one frame from the same file, which may have been opened again. */
  decode(file: InputFile, index: number): Promise<Samples>;
  /** The seconds that each frame of an animation is shown. */
  durations?: readonly number[];
  /** Whether frames build on each other, so that they must be decoded one at a time, and best in order. */
  isSequential?: boolean;
  /** Whether it is an animation that only ffmpeg reads in full. Its length is then an estimate. */
  isVideo?: boolean;
  /** How many series take turns in its frames, such as the channels of a microscope. */
  interleavedSeries?: number;
  /** What the user should know about it. */
  notice?: string;
}
