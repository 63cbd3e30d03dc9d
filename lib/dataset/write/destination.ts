import { mkdir } from 'node:fs/promises';
import { writing } from '../../io/file-errors.js';
import type { Encoding, FlowEncodingOptions } from '../../io/flow/encoding.js';
import type { ClipFacts } from '../../io/frames/clip.js';
import { systemPath } from '../../io/paths.js';
import type { Outcome } from '../types.js';
import type { Clamped } from './file-writer.js';
import { foldersOf, type Layout, type PairId, type Part } from './layout.js';

/** What is known about results once the first of them is there. */
export interface Origin extends Pick<Outcome, 'backend' | 'device' | 'width' | 'height' | 'colorScale'> {
  /** The samples that became black and white, if they were stretched. */
  stretch?: ClipFacts['range'];
}

/** How a clip's frames ended. */
export interface Ending {
  /** The pairs of the whole selection, with those that an earlier run finished. */
  pairs: number;
  /** An index that the clip does not reach, where that is known. */
  end?: number;
}

/** Where results go: numbered files, stacked arrays, a video, or the files of separate pairs. */
export interface Destination {
  readonly parts: readonly Part[];
  /** Whether all is lost if the input fails. */
  readonly isAllOrNothing?: boolean;
  /** What holds a colour picture. */
  readonly container?: FlowEncodingOptions['container'];
  /** Called when the first result is there, so that a bad input leaves nothing behind. */
  begin?(origin: Origin): Promise<void>;
  /** Writes one part of a pair. `position` counts this run's pairs from 0. */
  write(part: Part, encoding: Encoding, id: PairId, position: number): Promise<Clamped>;
  /** Called after the last write, with nothing if the input failed. */
  finish?(ending: Ending | undefined): Promise<void>;
  /** Called last, whatever happened. */
  close?(): Promise<void>;
}

/** Makes the folders of a layout's files, and gives those that were there already. */
export async function makeFolders(layout: Layout): Promise<string[]> {
  const existing: string[] = [];
  for (const folder of foldersOf(layout)) {
    const made = await writing(folder, () => mkdir(systemPath(folder), { recursive: true }));
    if (made === undefined) existing.push(folder);
  }
  return existing;
}
