import { Option } from 'commander';
import { DEFAULT_BOUND, FLOW_FORMATS } from '../io/flow/formats.js';
import { positiveNumber } from './options.js';

/** The flags that say how flow is written. */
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
