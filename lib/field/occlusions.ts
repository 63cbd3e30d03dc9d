import { cpuAddon } from '../addon/cpu.js';
import { ValidationError } from '../errors.js';
import { expectField } from './compare.js';
import type { FlowField } from './flow-field.js';
import { checkFrameSize } from './frame.js';
import { withCopies } from './slices.js';

/**
 * Finds the parts of the first frame that the second does not show. There is a byte for each cell of `forward`: 0 where
 * `backward` leads the cell's centre back again, and 255 where it does not, where the point leaves the frame, or where
 * a vector is unknown. The two fields may have different grids.
 */
export async function occlusions(forward: FlowField, backward: FlowField): Promise<Uint8Array> {
  expectField('forward', forward);
  expectField('backward', backward);
  const { width, height } = checkFrameSize('frame ', forward.frameWidth, forward.frameHeight);
  if (backward.frameWidth !== width || backward.frameHeight !== height) {
    throw new ValidationError({
      field: 'backward',
      received: `${backward.frameWidth}×${backward.frameHeight}`,
      allowed: `for ${width}×${height} frames, as forward is`,
    });
  }
  return withCopies(
    [
      ['forward.vectors', forward.vectors, forward.vectors.byteLength],
      ['backward.vectors', backward.vectors, backward.vectors.byteLength],
    ],
    (there, back) => cpuAddon().findOcclusions(there, width, height, forward.grid, back, backward.grid),
  );
}
