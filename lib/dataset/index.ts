export { type MotionStats, motionStats } from '../field/motion-stats.js';
export { dump } from './dump.js';
export type { ErrorReport } from './messages.js';
export type { Progress, Stage } from './progress.js';
export { score } from './score/score.js';
export type { ClipScore, ScoreOptions, ScoreResult } from './score/types.js';
export type { DumpOptions, DumpResult, InputResult, RunOptions, Shard, Source } from './types.js';
