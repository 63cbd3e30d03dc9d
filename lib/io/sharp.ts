import type { Sharp, SharpOptions } from 'sharp';
import { FlowError } from '../errors.js';
import type { Frame } from '../field/frame.js';
import { describeCause } from './file-errors.js';

let keepsCache = true;

/** Turns off sharp's cache, which would hold on to frames. The cache is the process's, so only a program may do this. */
export function disablePictureCache(): void {
  keepsCache = false;
}

/** Starts a sharp pipeline. sharp is slow to load, so that waits for the first picture. */
export async function openPicture(input: Uint8Array | Uint16Array, options: SharpOptions): Promise<Sharp> {
  const { default: sharp } = await import('sharp').catch((cause: unknown) => {
    const remedy =
      'Reinstall it with "npm install --include=optional sharp". PNM, Y4M and raw flow files need no sharp.';
    throw new FlowError('ERR_ADDON_LOAD', `the image library did not load: ${describeCause(cause)}\n${remedy}`, {
      cause,
    });
  });
  if (!keepsCache) sharp.cache(false);
  return sharp(input, options);
}

/** A frame as the readers give it: unpadded, and gray or rgb. */
export interface Picture extends Frame {
  /** The pixels, top row first. */
  data: Uint8Array;
  /** One or three bytes a pixel. */
  format: 'gray' | 'rgb';
}

/** Starts a sharp pipeline that keeps a gray picture gray. */
export async function fromPicture({ width, height, data, format }: Picture): Promise<Sharp> {
  const pipeline = await openPicture(data, { raw: { width, height, channels: format === 'gray' ? 1 : 3 } });
  return format === 'gray' ? pipeline.toColourspace('b-w') : pipeline;
}

/** Runs a sharp pipeline that ends in one or three channels. */
export async function toPicture(pipeline: Sharp): Promise<Picture> {
  const { data, info } = await pipeline.raw().toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, data, format: info.channels === 1 ? 'gray' : 'rgb' };
}

/** Encodes a picture as a PNG, or as a JPEG of the quality that OpenCV writes. */
export async function encodePicture(picture: Picture, type: 'png' | 'jpeg'): Promise<Buffer> {
  const pipeline = await fromPicture(picture);
  // Flow is written in bulk, and the last few percent of compression would double the time.
  if (type === 'png') return pipeline.png({ compressionLevel: 2 }).toBuffer();
  return pipeline.jpeg({ quality: 95, optimiseCoding: false }).toBuffer();
}
