import type { Picture } from '../sharp.js';
import { type ClipFacts, type ClipFrame, type FrameRequest, type Size, sameSize, sizeChangeError } from './clip.js';
import { withFormat } from './color.js';
import { hasFixedSize, resizePicture } from './resize.js';
import { FrameSelector } from './selection.js';

/** A frame of a source, which is decoded only if it is selected. */
export interface SourceFrame {
  /** Its name in messages, if that is not the source's. */
  path?: string;
  /** In seconds from the first frame. */
  time?: number;
  /** The seconds until the next frame. */
  duration?: number;
  /** A source that stores luma and colour apart adds `color`, if the request needs it. */
  load(): Promise<Picture & { color?: Picture }>;
}

/** Frames that we decode ourselves. */
export interface FrameSource {
  path: string;
  /** Gets the size of the first frame that is loaded. */
  facts: ClipFacts;
  /** Every frame, in order. */
  frames: Iterable<SourceFrame> | AsyncIterable<SourceFrame>;
  /** With the default of 1, a frame has been used before the next is asked for, so its memory may be reused. */
  loadsAtOnce?: number;
}

interface Loaded {
  path: string;
  sourceSize: Size;
  frame: ClipFrame;
}

async function load(path: string, source: SourceFrame, index: number, request: FrameRequest): Promise<Loaded> {
  const { resize, format, withColor } = request;
  const { color, ...stored } = await source.load();
  const resized = await resizePicture(format === 'rgb' && color ? color : stored, resize);
  const frame: ClipFrame = { ...(await withFormat(resized, format ?? resized.format)), index };
  if (source.time !== undefined) frame.time = source.time;
  if (withColor)
    frame.color = await withFormat(color && format !== 'rgb' ? await resizePicture(color, resize) : resized, 'rgb');
  return { path: source.path ?? path, sourceSize: { width: stored.width, height: stored.height }, frame };
}

/** The selected frames, in order, with several being loaded at once. */
async function* loadSelected(source: FrameSource, request: FrameRequest): AsyncGenerator<Loaded, void> {
  const { path, frames, loadsAtOnce = 1 } = source;
  const selector = new FrameSelector(path, request);
  const started = async function* (): AsyncGenerator<{ loading: Promise<Loaded> }, void> {
    let index = -1;
    try {
      for await (const frame of frames) {
        if (selector.takes(++index, frame.time, frame.duration)) yield { loading: load(path, frame, index, request) };
        if (selector.isDone) return;
      }
    } catch (error) {
      // The frames before it come first.
      yield { loading: Promise.reject(error) };
    }
  };
  const queue: Promise<Loaded>[] = [];
  for await (const { loading } of started()) {
    // Its turn may never come.
    loading.catch(() => {});
    if (queue.push(loading) >= loadsAtOnce) yield* queue.splice(0, 1);
  }
  yield* queue;
}

/** Selects, resizes and converts a source's frames. A change of size is an error, unless the request sets both sides. */
export async function* applyRequest(source: FrameSource, request: FrameRequest): AsyncGenerator<ClipFrame, void> {
  let first: Size | undefined;
  for await (const { path, sourceSize, frame } of loadSelected(source, request)) {
    if (!first) Object.assign(source.facts, sourceSize);
    first ??= sourceSize;
    if (!sameSize(sourceSize, first) && !hasFixedSize(request.resize)) {
      throw sizeChangeError(path, frame.index, sourceSize, first);
    }
    yield frame;
  }
}
