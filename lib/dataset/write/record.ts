import { inputError } from '../../io/file-errors.js';
import { digest } from '../../io/fingerprint.js';
import { DEFAULT_BOUND, FLOW_FORMATS } from '../../io/flow/formats.js';
import { littleEndianBytes } from '../../io/flow/numbers.js';
import { isByTime } from '../../io/frames/selection.js';
import { withInputFile } from '../../io/input-file.js';
import { writeWhole } from '../../io/output-file.js';
import { inFolder } from '../../io/paths.js';
import type { DumpRun } from '../dump-run.js';
import { identityOf } from '../inputs/guard.js';
import { flagOf } from '../messages.js';
import type { Ending, Origin } from './destination.js';
import type { Contents } from './layout.js';

const RECORD_NAME = '.vk-optical-flow.json';
const RECORD_VERSION = 1;

/** The one release whose records name no version. */
const FIRST_RELEASE = '0.1.0';

/** Every option that changes what a file holds. One that has its default may be left out. */
export type Settings = Contents & Record<string, unknown>;

/** How the files in a folder were made. It has an ending once the input has been read as far as was asked. */
export interface FolderRecord extends Origin, Partial<Ending> {
  /** The version of this package that last wrote to the folder. */
  packageVersion: string;
  /** Other versions whose results a resumed run kept. */
  earlierVersions?: string[];
  /** The input's file name, for people. */
  source: string;
  fingerprint: string;
  /** For separate pairs: how many of them the fingerprint covers, so that more may be added. */
  fingerprintedPairs?: number;
  settings: Settings;
}

/** Whether a run's files stand for its selection of frames as a whole, and cannot be added to by another. */
export function hasFixedSelection({ options }: DumpRun): boolean {
  return options.stack === true || isByTime(options);
}

/** A run's settings. */
export function settingsOf(run: DumpRun): Settings {
  const { options, contents, config, hint } = run;
  const { grid, level, costFormat, hintGrid, inputFormat } = config;
  const { colorScale, temporalHints = true, magnitudeHint, fps, from, to, match, range } = options;
  const { width, height, shortSide } = options.resize ?? {};
  return {
    ...contents,
    ...{ grid, level, costFormat, hintGrid, inputFormat, colorScale, temporalHints },
    roi: options.roi,
    magnitudeHint,
    resize: options.resize && { width, height, shortSide },
    nativeGrid: options.nativeGrid ?? false,
    step: options.step ?? 1,
    bound: contents.format === 'xy' ? (options.bound ?? DEFAULT_BOUND) : undefined,
    hint: hint && digest(littleEndianBytes(hint.vectors)),
    half: options.half || undefined,
    ...{ fps, from, to },
    ...(hasFixedSelection(run) && { start: options.start || undefined, frames: options.frames }),
    // Taking every image is what was done before there was a choice.
    match: match === '*' ? undefined : match,
    range: typeof range === 'object' ? { low: range.low, high: range.high } : range === 'auto' ? undefined : range,
  };
}

/** Each setting that differs, in words. */
export function describeChanges(before: Record<string, unknown>, now: Record<string, unknown>): string[] {
  return Object.keys({ ...before, ...now }).flatMap((name) => {
    const [was, is] = [before[name], now[name]].map((value) => JSON.stringify(value) ?? 'not set');
    return was === is ? [] : [`${flagOf(name)} was ${was} and is now ${is}`];
  });
}

/** Whether a folder has a record. */
export function hasRecord(folder: string): boolean {
  return identityOf(inFolder(folder, RECORD_NAME)) !== undefined;
}

/** Reads a folder's record. */
export function readRecord(folder: string): Promise<FolderRecord> {
  return withInputFile(inFolder(folder, RECORD_NAME), async ({ path, head }) => {
    try {
      // The decoder drops the byte-order mark that an editor may have added.
      const { version, ...record } = JSON.parse(new TextDecoder().decode(head));
      const counts = [record.end, record.pairs, record.fingerprintedPairs, record.settings.firstIndex];
      const isSound = counts.every((count) => count === undefined || Number.isSafeInteger(count));
      if (version === RECORD_VERSION && FLOW_FORMATS.includes(record.settings.format) && isSound) {
        return { packageVersion: FIRST_RELEASE, ...record };
      }
    } catch {
      // Reported below.
    }
    throw inputError(path, 'this record of an earlier run is broken or from a later version; --overwrite replaces it');
  });
}

/** Writes a folder's record. */
export function writeRecord(folder: string, record: FolderRecord): Promise<void> {
  const text = JSON.stringify({ version: RECORD_VERSION, ...record }, undefined, 2);
  return writeWhole(inFolder(folder, RECORD_NAME), [Buffer.from(`${text}\n`)]);
}
