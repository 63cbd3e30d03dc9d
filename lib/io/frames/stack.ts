import { inputError } from '../file-errors.js';
import { fileFingerprint } from '../fingerprint.js';
import { inspectImage, isImageName } from '../images/inspect.js';
import { hasMark, type InputFile, withInputFile } from '../input-file.js';
import type { Clip, ClipOptions } from './clip.js';
import { ImageSequence } from './image-clip.js';

/** Whether a file is an image of several frames, and so a clip by itself. A broken one is not. */
export async function holdsManyFrames(path: string): Promise<boolean> {
  const contents = await withInputFile(path, inspectImage).catch(() => undefined);
  return (contents?.length ?? 1) > 1;
}

/** Opens an image file of several frames as a clip, and refuses a single image. Gives nothing for ffmpeg's files. */
export async function openStack(file: InputFile, options: ClipOptions): Promise<Clip | undefined> {
  const { path } = file;
  // Counting the frames of a GIF would take reading all of it.
  if (hasMark(file.head, 'GIF8')) return undefined;
  const contents = await inspectImage(file);
  if (contents?.isVideo) return undefined;
  if (!contents || (contents.length === 1 && !contents.isCutShort)) {
    // Under another name it may be a video that only starts as an image does, as raw MJPEG.
    if (!isImageName(path)) return undefined;
    const notice = contents?.notice ? ` (${contents.notice})` : '';
    throw inputError(path, `it is one image${notice}; flow needs two images, a folder of them or a video`);
  }
  const sequence = new ImageSequence(path, [path], contents, options);
  return {
    path,
    files: [path],
    isStream: false,
    facts: sequence.facts,
    fingerprint: () => fileFingerprint(path),
    countFrames: () => sequence.countFrames(),
    read: (request) => sequence.read(request),
  };
}
