import { isVideoClip } from '../video/open-video.js';
import { readVideos } from '../video/read-video.js';
import type { Clip, FrameBatches, FrameRequest } from './clip.js';

/** A clip, and what to read of it. */
export interface ClipRead {
  clip: Clip;
  request: FrameRequest;
}

async function* oneByOne({ clip, request }: ClipRead): FrameBatches {
  for await (const frame of clip.read(request)) yield [frame];
}

/**
 * What `clip.read(request)` gives for each, but sooner: videos come in batches, short ones share an ffmpeg, and the
 * next one starts ahead.
 * Take the generators in order, and each to its end or its `return()`, even after a failure.
 */
export function readTogether(reads: readonly ClipRead[]): FrameBatches[] {
  const videos = readVideos(
    reads.flatMap(({ clip, request }) => (isVideoClip(clip) ? [{ video: clip.video, request, inBatches: true }] : [])),
  );
  let taken = 0;
  return reads.map((read) => (isVideoClip(read.clip) ? videos[taken++] : oneByOne(read)));
}
