import { type NativeStats, scoreAddon } from '../addon/score.js';
import { expectField } from './compare.js';
import type { FlowField } from './flow-field.js';
import { checkFrameSize } from './frame.js';

/** How much a field moves. All but `relative` are in pixels of the frame. */
export interface MotionStats {
  /** The mean length of the vectors. */
  mean: number;
  /** The mean of the absolute x and y components. */
  meanAbs: number;
  /** The mean length of the longest 5% of the vectors. */
  top5: number;
  /** `mean` divided by the frame's diagonal. */
  relative: number;
  /** The mean length of the pan, zoom and roll that most of the field follows. */
  camera: number;
  /** The mean length of what is left without the camera's motion. */
  subject: number;
}

/** The keys of {@link MotionStats}, in the order of a record. */
export const MOTION_KEYS = ['mean', 'meanAbs', 'top5', 'relative', 'camera', 'subject'] as const;

/** Completes the figures of a frame of this size. */
export function withRelative(
  { mean, meanAbs, top5, camera, subject }: NativeStats,
  width: number,
  height: number,
): MotionStats {
  return { mean, meanAbs, top5, relative: mean / Math.hypot(width, height), camera, subject };
}

/** Measures a field at any grid. Unknown vectors are left out; if none is known, every figure is NaN. */
export function motionStats(field: FlowField): MotionStats {
  const { vectors, grid, frameWidth, frameHeight } = expectField('field', field);
  const { width, height } = checkFrameSize('frame ', frameWidth, frameHeight);
  return withRelative(scoreAddon().motionStats(vectors, width, height, grid), width, height);
}
