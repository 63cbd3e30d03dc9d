import type { Levels } from './range.js';

/** Black and white for the luma of a video, at `depth` bits a sample. */
export function fullLevels(depth: number, isLimited: boolean): Levels {
  return isLimited ? { low: 16 << (depth - 8), high: 235 << (depth - 8) } : { low: 0, high: 2 ** depth - 1 };
}
