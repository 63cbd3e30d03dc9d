import type { Clip, ClipFrame, FrameRequest } from './clip.js';

/** A clip, and what to read of it. */
export interface ClipRead {
  clip: Clip;
  request: FrameRequest;
}

/** What `clip.read(request)` gives for each. Take them in order, and each to its end or its `return()`. */
export function readTogether(reads: readonly ClipRead[]): AsyncGenerator<ClipFrame, void>[] {
  return reads.map(({ clip, request }) => clip.read(request));
}
