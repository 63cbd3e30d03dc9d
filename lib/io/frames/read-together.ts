import { isVideoClip } from '../video/open-video.js';
import { readVideos } from '../video/read-video.js';
import type { Clip, ClipFrame, FrameRequest } from './clip.js';

/** A clip, and what to read of it. */
export interface ClipRead {
  clip: Clip;
  request: FrameRequest;
}

/**
 * What `clip.read(request)` gives for each, but sooner: short videos share an ffmpeg, and the next one starts ahead.
 * Take the generators in order, and each to its end or its `return()`, even after a failure.
 */
export function readTogether(reads: readonly ClipRead[]): AsyncGenerator<ClipFrame, void>[] {
  const videos = readVideos(
    reads.flatMap(({ clip, request }) => (isVideoClip(clip) ? [{ video: clip.video, request }] : [])),
  );
  let taken = 0;
  return reads.map(({ clip, request }) => (isVideoClip(clip) ? videos[taken++] : clip.read(request)));
}
