export { dump } from './dump.js';
export type { ErrorReport } from './messages.js';
export type { Progress, Stage } from './progress.js';
export type { DumpOptions, DumpResult, InputResult, RunOptions, Shard, Source } from './types.js';
