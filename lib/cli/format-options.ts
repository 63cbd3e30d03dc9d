import { Option } from 'commander';
import { FLOW_FORMATS, type FlowFormat } from '../io/flow/formats.js';
import { DEFAULT_BOUND } from '../io/flow/xy.js';
import { positiveNumber } from './options.js';
import { counted, usageError } from './report.js';

/** The flags that say how flow is written. */
export interface FormatFlags {
  format?: FlowFormat;
  colorScale?: number;
  bound?: number;
}

/** The options of {@link FormatFlags}. */
export function formatOptions(): Option[] {
  return [
    new Option('--format <format>', 'by default, what the extension says; color and xy are only pictures').choices(
      FLOW_FORMATS,
    ),
    new Option('--color-scale <pixels>', 'for color: the motion that gets full colour').argParser(positiveNumber),
    new Option('--bound <pixels>', `for xy: the motion to clip at; by default, ${DEFAULT_BOUND}`).argParser(
      positiveNumber,
    ),
  ];
}

/** Refuses a flag that would have no effect on `format`. */
export function checkFormatFlags({ colorScale, bound }: FormatFlags, format: FlowFormat): void {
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
