import type { ClipFacts, ClipOptions, FrameRequest } from '../frames/clip.js';
import type { VideoFile } from './container.js';
import type { VideoStream } from './header.js';
import type { Inspection } from './inspect.js';
import type { Seek } from './seek.js';

/** A video that has been opened. */
export interface Video {
  file: VideoFile;
  options: ClipOptions;
  facts: ClipFacts;
  /** Known once an ffmpeg has opened it. */
  stream?: VideoStream;
}

/**
 * One reading of a video. It starts in the quickest way, which relies on the video being whole and ordinary. Where that
 * proves wrong, one of the fields below is set and a new ffmpeg takes over.
 */
export interface VideoJob {
  video: Video;
  request: FrameRequest;
  /** Whether several frames may come at once. They then lie in memory that must not reach a caller's script. */
  inBatches?: boolean;
  /** Whether it may not share an ffmpeg with other videos. */
  isAlone?: boolean;
  /** Whether ffmpeg sends every frame, and leaves the whole selection to us. */
  sendsAll?: boolean;
  /** The hardware decoder to try. */
  hwaccel?: string;
  /** Where decoding starts. Null says that it must start at the first frame. */
  seek?: Seek | null;
  /** Set for a video that may be damaged. It is then decoded on one thread, so that damage is tied to a frame. */
  inspection?: Inspection;
}
