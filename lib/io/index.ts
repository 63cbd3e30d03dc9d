export { type Comparison, compare } from '../field/compare.js';
export { type ColorOptions, type ColorPicture, colorize } from './flow/color.js';
export type { FlowFormat } from './flow/formats.js';
export { readFlow } from './flow/read.js';
export { type WriteOptions, type Written, writeFlow } from './flow/write.js';
export { readFrame } from './frames/image.js';
export type { FilePath } from './paths.js';
export type { Picture } from './sharp.js';
