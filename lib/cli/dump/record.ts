import { inputError } from '../../io/file-errors.js';
import { digest } from '../../io/fingerprint.js';
import { FLOW_FORMATS } from '../../io/flow/formats.js';
import { littleEndianBytes } from '../../io/flow/numbers.js';
import { DEFAULT_BOUND } from '../../io/flow/xy.js';
import { withInputFile } from '../../io/input-file.js';
import { writeWhole } from '../../io/output-file.js';
import { inFolder } from '../../io/paths.js';
import { identityOf } from '../input-guard.js';
import { flagOf } from '../options.js';
import type { Contents } from './layout.js';
import type { Outcome, Run } from './run.js';

const RECORD_NAME = '.vk-optical-flow.json';
const RECORD_VERSION = 1;

/** Every flag that changes what a file holds, under its name in camel case. */
export type Settings = Contents & Record<string, unknown>;

/** How the files in a folder were made. */
export interface FolderRecord extends Pick<Outcome, 'backend' | 'device' | 'width' | 'height' | 'colorScale'> {
  /** The input's file name, for people. */
  source: string;
  fingerprint: string;
  settings: Settings;
  /** Set once the input has been read to its end: no frame has this index or a higher one. */
  end?: number;
}

/** A run's settings. Which frames are taken is not among them, except for the distance between two. */
export function settingsOf({ flags, contents, engine }: Run): Settings {
  const { grid, level, costFormat, hintGrid, inputFormat } = engine.config;
  const { colorScale, roi, temporalHints, magnitudeHint, resize } = flags;
  return {
    ...contents,
    ...{ grid, level, costFormat, hintGrid, inputFormat, colorScale, roi, temporalHints, magnitudeHint, resize },
    nativeGrid: flags.nativeGrid ?? false,
    step: flags.step ?? 1,
    bound: contents.format === 'xy' ? (flags.bound ?? DEFAULT_BOUND) : undefined,
    hint: engine.hint && digest(littleEndianBytes(engine.hint.vectors)),
  };
}

/** Each setting that differs, in words. */
export function describeChanges(before: Settings, now: Settings): string[] {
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
      const endIsSound = record.end === undefined || Number.isSafeInteger(record.end);
      if (version === RECORD_VERSION && FLOW_FORMATS.includes(record.settings.format) && endIsSound) return record;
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
