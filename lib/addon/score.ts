import { addon } from './load.js';

/** A field's figures in pixels. */
export interface NativeStats {
  mean: number;
  meanAbs: number;
  top5: number;
  camera: number;
  subject: number;
}

/** How well a motion explains a pair of frames, which are cut into about 64 blocks. */
export interface Match {
  /** The share of the blocks whose detail is found again where the motion leads. */
  matched: number;
  /** The share of the blocks with detail that is not. The rest are flat, or noise. */
  unmatched: number;
  /** How far a block's mean is from that of the place where the motion leads, on average, in gray levels. */
  change: number;
  /** Each frame's mean, in gray levels. */
  firstLevel: number;
  secondLevel: number;
  /** Each frame's standard deviation, in gray levels. */
  firstContrast: number;
  secondContrast: number;
}

/** A motion of the whole picture, in pixels. */
export interface Shift {
  x: number;
  y: number;
  /** The share of the frame that is not black bars. */
  pictureShare: number;
  /** The correlation of the frames' coarse edges under it, up to 1. */
  likeness: number;
}

type FrameShape = [width: number, height: number, grid: number];
type GrayFrames = [first: Uint8Array, second: Uint8Array];

/** The addon's functions for scores. Leave the arrays alone until a promise has settled. */
export interface ScoreAddon {
  motionStats(vectors: Float32Array, ...shape: FrameShape): NativeStats;
  /** Black bars count as still. */
  measurePair(
    vectors: Float32Array,
    ...pair: [...FrameShape, ...GrayFrames]
  ): Promise<{ stats: NativeStats; match: Match }>;
  /** The shift that suits the frames best, however long it is. */
  searchShift(...pair: [...FrameShape, ...GrayFrames]): Promise<Shift>;
}

/** The addon's functions for scores, loaded on first use. */
export function scoreAddon(): ScoreAddon {
  return (addon() as unknown as { score: ScoreAddon }).score;
}
