import { Readable } from 'node:stream';
import type { Region } from '../backends/backend.js';
import { ValidationError } from '../errors.js';
import { expectArray, expectBoolean, expectInteger, expectKeys, expectOneOf } from '../expect.js';
import { FlowField } from '../field/flow-field.js';
import { MAX_FRAME_SIDE } from '../field/frame.js';
import { expectLength } from '../io/flow/color.js';
import { FLOW_FORMATS } from '../io/flow/formats.js';
import { checkFrameOptions, checkSourceOptions, FRAME_OPTIONS, SOURCE_OPTIONS } from '../io/frames/request-options.js';
import { globMatcher } from '../io/names/glob.js';
import { expectPath, type FilePath } from '../io/paths.js';
import { type DumpOptions, LAYOUTS, type RunOptions, type Shard, type Source } from './types.js';

/** The most jobs in a run. */
export const MAX_JOBS = 1024;
/** The largest gap either way. That many frames are held in memory. */
export const MAX_GAP = 256;

const MAX_COUNT = 2 ** 31 - 1;

/** Options that have been checked, and whose paths are strings. */
export type Checked<Options> = { [Name in keyof Options]: Exclude<Options[Name], URL> };

/** The options of `dump`, checked. */
export type CheckedDumpOptions = Checked<DumpOptions>;

/** Refuses a bad value of an option, and gives the value to use. */
export type Check = (field: string, value: never) => unknown;

/** Refuses anything but a function. */
export function expectFunction(field: string, value: unknown): unknown {
  if (typeof value === 'function') return value;
  throw new ValidationError({ field, received: value, allowed: 'a function' });
}

function expectName(field: string, value: unknown): string {
  if (typeof value === 'string' && value !== '') return value;
  throw new ValidationError({ field, received: value, allowed: 'a name' });
}

function checkShard(field: string, shard: Shard): Shard {
  expectKeys(field, shard, ['index', 'count']);
  const count = expectInteger(`${field}.count`, shard.count, 1, MAX_COUNT);
  return { index: expectInteger(`${field}.index`, shard.index, 0, count - 1), count };
}

function checkDevices(field: string, given: NonNullable<RunOptions['device']>): RunOptions['device'] {
  if (!Array.isArray(given)) return given;
  const devices = expectArray(field, given);
  expectInteger(`${field}.length`, devices.length, 1, MAX_JOBS);
  return devices.map((device, at) =>
    typeof device === 'number'
      ? expectInteger(`${field}[${at}]`, device, 0, MAX_COUNT)
      : expectName(`${field}[${at}]`, device),
  );
}

function checkGap(field: string, gap: number): number {
  if (Number.isInteger(gap) && gap !== 0 && Math.abs(gap) <= MAX_GAP) return gap;
  throw new ValidationError({ field, received: gap, allowed: `an integer from -${MAX_GAP} to ${MAX_GAP}, and not 0` });
}

function checkRegion(field: string, region: Region): Region {
  expectKeys(field, region, ['x', 'y', 'width', 'height']);
  const [x, y] = (['x', 'y'] as const).map((key) => expectInteger(`${field}.${key}`, region[key], 0, MAX_COUNT));
  const [width, height] = (['width', 'height'] as const).map((key) =>
    expectInteger(`${field}.${key}`, region[key], 1, MAX_COUNT),
  );
  return { x, y, width, height };
}

const leftToSession: Check = (_, value) => value;

/** The checks of {@link RunOptions}, but for those that reading frames has. */
export const RUN_CHECKS: Readonly<Record<string, Check>> = {
  list: expectPath,
  column: expectName,
  root: expectPath,
  recursive: expectBoolean,
  shard: checkShard,
  resume: expectBoolean,
  jobs: (field, value) => expectInteger(field, value, 1, MAX_JOBS),
  device: checkDevices,
  temporalHints: expectBoolean,
  onProgress: expectFunction,
  ...Object.fromEntries(
    ['backend', 'grid', 'level', 'inputFormat', 'timeout', 'threads'].map((name) => [name, leftToSession]),
  ),
};

const DUMP_SWITCHES = [
  'keepTree',
  'pairs',
  'saveFrames',
  'stack',
  'half',
  'nativeGrid',
  'occlusions',
  'overwrite',
  'backward',
];

const DUMP_CHECKS: Readonly<Record<string, Check>> = {
  ...RUN_CHECKS,
  output: expectPath,
  format: (field, value) => expectOneOf(field, value, FLOW_FORMATS),
  colorScale: expectLength,
  bound: expectLength,
  gap: checkGap,
  layout: (field, value) => expectOneOf(field, value, LAYOUTS),
  firstIndex: (field, value) => expectInteger(field, value, 0, MAX_COUNT),
  hint: (field, value: FilePath | FlowField) => (value instanceof FlowField ? value : expectPath(field, value)),
  roi: (field, value: Region[]) =>
    expectArray(field, value).map((region, at) => checkRegion(`${field}[${at}]`, region)),
  magnitudeHint: (_, value) => expectInteger('magnitudeHint', value, 0, MAX_FRAME_SIDE),
  onInput: expectFunction,
  ...Object.fromEntries(DUMP_SWITCHES.map((name) => [name, expectBoolean])),
  ...Object.fromEntries(['cost', 'costFormat', 'globalFlow', 'hintGrid'].map((name) => [name, leftToSession])),
};

/** Checks and copies a run's options. Those of its sessions are checked when the run is made. */
export function checkOptions<Options extends RunOptions>(
  options: Options,
  checks: Readonly<Record<string, Check>>,
): Checked<Options> {
  expectKeys('options', options, [...Object.keys(checks), ...FRAME_OPTIONS, ...SOURCE_OPTIONS]);
  checkFrameOptions(options);
  checkSourceOptions(options);
  // A bad pattern is refused once, and not for each folder.
  if (options.match !== undefined) globMatcher(options.match);
  if (options.frames !== undefined) expectInteger('options.frames', options.frames, 2, MAX_COUNT);
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const checked = given.map(([name, value]) => [
    name,
    name in checks ? checks[name](`options.${name}`, value as never) : value,
  ]);
  return Object.fromEntries(checked);
}

/** Checks and copies the options of `dump`. */
export function checkDumpOptions(options: DumpOptions): CheckedDumpOptions {
  const checked = checkOptions(options, DUMP_CHECKS);
  expectPath('options.output', checked.output);
  return checked;
}

/** The inputs of a run, as paths and streams. */
export function checkSources(inputs: Source | readonly Source[]): (string | Readable)[] {
  const sources: Source[] = Array.isArray(inputs) ? Array.from(inputs) : [inputs as Source];
  return sources.map((source, at) => (source instanceof Readable ? source : expectPath(`inputs[${at}]`, source)));
}
