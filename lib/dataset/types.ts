import type { Readable } from 'node:stream';
import type { BackendName, Level, Region, Vector } from '../backends/backend.js';
import type { FlowField, Grid } from '../field/flow-field.js';
import type { FlowFormat } from '../io/flow/formats.js';
import type { FrameOptions, SourceOptions } from '../io/frames/request-options.js';
import type { FilePath } from '../io/paths.js';
import type { FlowSettings } from '../session/types.js';
import type { FormatOptions } from './format-options.js';
import type { ErrorReport } from './messages.js';
import type { Progress } from './progress.js';

/** A video, a folder or an image. Y4M may also come from a stream, or from standard input as `-`. */
export type Source = FilePath | Readable;

/** One of `count` parts of the inputs. `index` counts from 0. */
export interface Shard {
  index: number;
  count: number;
}

/** The options that every run over clips has. */
export interface RunOptions
  extends FrameOptions,
    SourceOptions,
    Pick<FlowSettings, 'backend' | 'grid' | 'level' | 'inputFormat' | 'timeout'> {
  /** A text, CSV or TSV file that names the inputs, or `-` for standard input. The inputs are then `[]`. */
  list?: FilePath;
  /** The list's column of paths. Default: the one named path, video or file. */
  column?: string;
  /** The folder in which the list's relative paths start. Default: the working folder, or the list's. */
  root?: FilePath;
  /** Takes every video and frame folder under the inputs. */
  recursive?: boolean;
  /** Takes only this part of the inputs. */
  shard?: Shard;
  /** Keeps what an earlier run finished. */
  resume?: boolean;
  /** How many inputs to work on at once. Default: one for each core. The results do not depend on it. */
  jobs?: number;
  /** Threads of the CPU back end, for all jobs together. Default: one for each core. */
  threads?: number;
  /** A GPU's index or a part of its name; or several of those, or `all`, to spread the inputs over them. */
  device?: number | string | readonly (number | string)[];
  /** Starts each search from the last field. Default true. */
  temporalHints?: boolean;
  /** Called up to ten times a second, and once at the end. */
  onProgress?(progress: Progress): void;
}

/** Every value of the `layout` option. */
export const LAYOUTS = ['numbered', 'denseflow'] as const;

/** The options of `dump`. Each is the command's flag of the same name. */
export interface DumpOptions
  extends RunOptions,
    FormatOptions,
    Pick<FlowSettings, 'backward' | 'cost' | 'costFormat' | 'globalFlow' | 'hintGrid'> {
  /** A file for a pair of images; a folder or a video for one clip; a folder for anything more. */
  output: FilePath;
  /** Mirrors the inputs' folders in the output. */
  keepTree?: boolean;
  /** Takes separate image pairs: two paths on each line of the list, or a folder's images two by two. */
  pairs?: boolean;
  /** Gives the flow from every selected frame to the one this many further on, or back if negative. Default 1. */
  gap?: number;
  /** How files are named. `denseflow` implies the format `xy`. Default `numbered`. */
  layout?: (typeof LAYOUTS)[number];
  /** The number that frame 0 has in file names. Default 0. */
  firstIndex?: number;
  /** Also writes the colour frames, as `img_00000.jpg` and so on. */
  saveFrames?: boolean;
  /** For `npy`: one `flow.npy` for each clip, of shape (pairs, height, width, 2). */
  stack?: boolean;
  /** For `npy`: float16 in place of float32. */
  half?: boolean;
  /** One vector for each cell, not for each pixel. */
  nativeGrid?: boolean;
  /** Also writes a PNG that is white where the forward and the backward flow disagree. */
  occlusions?: boolean;
  /** A flow file or a field to start every search from. */
  hint?: FilePath | FlowField;
  /** Only these rectangles; the rest is unknown. */
  roi?: readonly Region[];
  /** The expected mean of |x| + |y| in whole pixels. Only the ARM back end uses it. */
  magnitudeHint?: number;
  /** Deletes results in the output folder that were made with other settings. */
  overwrite?: boolean;
  /** Called for each of many inputs once it is done or has failed, in the order of the inputs. */
  onInput?(result: InputResult): void;
}

/** What was written for an input, or for all of them. */
export interface Outcome {
  output: string;
  /** Pairs written by this run. */
  pairs: number;
  /** Pairs that `resume` found finished. */
  skipped: number;
  /** Vectors that did not fit the format. */
  clamped: number;
  backend?: BackendName;
  device?: string;
  /** The device's index in `listDevices()`, where `device` named indices or `all`. */
  deviceIndex?: number;
  /** The size of the frames, after `resize`. */
  width?: number;
  height?: number;
  /** For `color`: the motion that has full colour. */
  colorScale?: number;
  /** For a pair of images: the files written. */
  files?: string[];
  /** For a pair of images, with `globalFlow`. */
  globalFlow?: Vector;
  error?: ErrorReport;
}

/** What became of one of many inputs. */
export interface InputResult extends Outcome {
  /** The video or the folder, or a pair's first image. */
  input: string;
  /** Its line in the list, counted from 1. */
  line?: number;
}

/** What `dump` did. The command prints it with `--json`. */
export interface DumpResult extends Omit<Outcome, 'backend' | 'device'> {
  /** Null if the run did not get as far as choosing one. */
  backend: BackendName | null;
  device: string | null;
  /** Why this back end was chosen. */
  reason?: string;
  format: FlowFormat;
  grid: Grid;
  level: Level;
  /** How many inputs were worked on at once. */
  jobs: number;
  /** With many inputs: how many failed. */
  failed?: number;
  /** With many inputs: each one that the run reached, in order. */
  inputs?: InputResult[];
}
