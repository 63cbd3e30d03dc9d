import { DEFAULT_BOUND, type FlowFormat } from '../io/flow/formats.js';
import { counted, usageError } from './messages.js';

/** How flow is written. */
export interface FormatOptions {
  /** Default: `flo` for a folder, and what the extension says for a file. */
  format?: FlowFormat;
  /** For `color`: the motion in pixels that gets full colour. */
  colorScale?: number;
  /** For `xy`: the motion in pixels to clip at. Default 20. */
  bound?: number;
}

/** Refuses an option that would have no effect on `format`. */
export function checkFormatOptions({ colorScale, bound }: FormatOptions, format: FlowFormat): void {
  if (colorScale !== undefined && format !== 'color') throw usageError(`--color-scale is for color, not ${format}`);
  if (bound !== undefined && format !== 'xy') throw usageError(`--bound is for --format xy, not ${format}`);
}

/** Tells which colour scale is in use. */
export function scaleNotice(scale: number): string {
  return `colour scale: ${Number(scale.toPrecision(4))} px is full colour (set it with --color-scale)`;
}

/** Tells how many vectors did not fit the format. */
export function clampNotice(clamped: number, format: FlowFormat, bound = DEFAULT_BOUND): string {
  const range = format === 'xy' ? `the --bound of ±${bound} px` : "KITTI's range of ±512 px";
  return `${counted(clamped, 'vector')} clamped to ${range}`;
}
