import { mkdir } from 'node:fs/promises';
import { writing } from '../../io/file-errors.js';
import type { Selection } from '../../io/frames/clip.js';
import { systemPath } from '../../io/paths.js';
import type { Layout } from './layout.js';
import type { WriterOptions } from './result-writer.js';

/** How far an earlier run got with the frames that are wanted. */
export interface Resumption {
  /** How many pairs are finished before the first that is not. */
  finished: number;
  /** Whether that is all of them. */
  complete: boolean;
}

/** Where the flow of a clip goes: a folder or a video. */
export interface Destination {
  readonly layout: Layout;
  /** What is finished already, if the run resumes. */
  resume?(selection: Selection): Resumption;
  /** Called when the first result is there, so that a bad input leaves nothing behind. */
  begin(cells: { width: number; height: number }): Promise<Pick<WriterOptions, 'videos' | 'isFinished'>>;
  /** Called after the last write. `end` is an index that the clip does not reach, if it was read to its end. */
  finish(end: number | undefined): Promise<void>;
  /** Called last, whatever happened. */
  close?(): Promise<void>;
}

/** The folders of a layout's numbered files. */
export function foldersOf(layout: Layout): string[] {
  return layout.parts.flatMap((part) => layout.folderOf(part) ?? []);
}

/** Makes the folders of a layout's numbered files. */
export async function makeFolders(layout: Layout): Promise<void> {
  for (const folder of foldersOf(layout)) await writing(folder, () => mkdir(systemPath(folder), { recursive: true }));
}
