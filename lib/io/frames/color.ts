import type { Sharp } from 'sharp';
import { fromPicture, type Picture, toPicture } from '../sharp.js';
import type { Size } from './clip.js';
import { resizePicture } from './resize.js';

type Triple = [number, number, number];

// The weights of ITU-R BT.601, which ffmpeg too assumes of a video that names none.
const LUMA: Triple = [0.299, 0.587, 0.114];
const FROM_YUV: [Triple, Triple, Triple] = [
  [1, 0, 1.402],
  [1, -0.344136, -0.714136],
  [1, 1.772, 0],
];

/** A picture as gray or as rgb. */
export async function withFormat(picture: Picture, format: Picture['format']): Promise<Picture> {
  const { width, height, data } = picture;
  if (picture.format === format) return { width, height, data, format };
  const pipeline = await fromPicture(picture);
  if (format === 'rgb') return toPicture(pipeline.toColourspace('srgb'));
  // sharp's own gray is taken in linear light, so it would differ from a video's luma. The half rounds it.
  return toPicture(pipeline.recomb([LUMA, LUMA, LUMA]).linear(1, 0.5).extractChannel(0));
}

/** Starts a sharp pipeline from three planes of bytes. */
export async function joinPlanes({ width, height }: Size, [first, ...others]: readonly Uint8Array[]): Promise<Sharp> {
  const pipeline = (await fromPicture({ width, height, data: first, format: 'gray' })).toColourspace('srgb');
  const planes = others.map(({ buffer, byteOffset, length }) => Buffer.from(buffer, byteOffset, length));
  return pipeline.joinChannel(planes, { raw: { width, height, channels: 1 } });
}

/** An rgb picture from luma and two chroma planes of any size, all at full range. */
export async function fromYuv(luma: Picture, chroma: readonly Picture[]): Promise<Picture> {
  const { width, height } = luma;
  const planes = [luma, ...(await Promise.all(chroma.map((plane) => resizePicture(plane, { width, height }))))];
  const offsets = FROM_YUV.map(([, u, v]) => 0.5 - 128 * (u + v));
  const pipeline = await joinPlanes(
    luma,
    planes.map(({ data }) => data),
  );
  return toPicture(pipeline.recomb(FROM_YUV).linear([1, 1, 1], offsets));
}
