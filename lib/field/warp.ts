import { cpuAddon } from '../addon/cpu.js';
import { expectField } from './compare.js';
import type { FlowField } from './flow-field.js';
import { checkFrameOfSize, checkFrameSize, type Frame, type FrameFormat, frameBytes } from './frame.js';
import { withCopies } from './slices.js';

/** The result of {@link warp}: a frame in the format of the one that was warped, without padding. */
export interface WarpedFrame extends Frame {
  data: Uint8Array;
  format: FrameFormat;
}

/**
 * Pulls the second frame of a pair onto the first: each pixel p gets the value that `frame` has at p + v, interpolated
 * bilinearly. Beyond the frame its edge repeats, and a pixel whose vector is unknown stays as it is.
 *
 * @param frame The second frame, or any picture of its size, in any format.
 * @param field The forward flow, at any grid.
 */
export async function warp(frame: Frame, field: FlowField): Promise<WarpedFrame> {
  const { vectors, grid, frameWidth, frameHeight } = expectField('field', field);
  const size = checkFrameSize('frame ', frameWidth, frameHeight);
  const { width, height, data, format, stride } = checkFrameOfSize(
    'frame',
    frame,
    size,
    "the size of the field's frames",
  );
  const warped = await withCopies(
    [
      ['field.vectors', vectors, vectors.byteLength],
      ['frame.data', data, frameBytes(format, width, height, stride)],
    ],
    (cells, pixels) => cpuAddon().warp(cells, width, height, grid, pixels, format, stride),
  );
  return { width, height, data: warped, format };
}
