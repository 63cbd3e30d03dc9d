import { checkFrameSize } from '../../field/frame.js';
import { fromPicture, type Picture, toPicture } from '../sharp.js';
import { type Size, sameSize } from './clip.js';

/** A size for frames. A side that is left out keeps the proportions. */
export interface Resize {
  /** Pixels in a row. */
  width?: number;
  /** Rows. */
  height?: number;
  /** Pixels on the shorter side, in place of `width` and `height`. */
  shortSide?: number;
}

/** The size that `resize` gives to a frame, which may be past the limits of a frame. */
export function targetSize({ width, height }: Size, resize: Resize | undefined): Size {
  if (!resize) return { width, height };
  const factor = resize.shortSide
    ? resize.shortSide / Math.min(width, height)
    : (resize.width ?? 0) / width || (resize.height ?? height) / height;
  const scaled = (side: number): number => Math.max(1, Math.round(side * factor));
  return { width: resize.width ?? scaled(width), height: resize.height ?? scaled(height) };
}

/** The same, but refused if it is past those limits. */
export function checkTargetSize(size: Size, resize: Resize | undefined): Size {
  const { width, height } = targetSize(size, resize);
  return checkFrameSize('the resized ', width, height);
}

/** A picture at another size. */
export async function resizePicture(picture: Picture, resize: Resize | undefined): Promise<Picture> {
  const size = checkTargetSize(picture, resize);
  if (sameSize(size, picture)) return picture;
  return toPicture((await fromPicture(picture)).resize(size.width, size.height, { fit: 'fill', kernel: 'cubic' }));
}

/** Whether frames of any size come out the same size. */
export function hasFixedSize(resize: Resize | undefined): boolean {
  return resize?.width !== undefined && resize.height !== undefined;
}
