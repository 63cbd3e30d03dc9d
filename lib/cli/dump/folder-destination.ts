import { statSync } from 'node:fs';
import { readdir, rm } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { inputError, outputError, writing } from '../../io/file-errors.js';
import type { Clip, Selection } from '../../io/frames/clip.js';
import { TEMPORARY_NAME } from '../../io/output-file.js';
import { inFolder, printable, systemPath } from '../../io/paths.js';
import type { InputGuard } from '../input-guard.js';
import { usageError } from '../report.js';
import { type Destination, foldersOf, makeFolders, type Resumption } from './destination.js';
import { folderLayout, isPictureFormat, type Layout } from './layout.js';
import { describeChanges, type FolderRecord, hasRecord, readRecord, settingsOf, writeRecord } from './record.js';
import type { Outcome, Run } from './run.js';

/** Files appear whole, so one that is there is finished. Only a power cut leaves an empty one. */
function isFinished(file: string): boolean {
  try {
    const stats = statSync(systemPath(file), { throwIfNoEntry: false });
    return stats?.isFile() === true && stats.size > 0;
  } catch {
    return false;
  }
}

async function namesIn(folder: string): Promise<string[]> {
  return readdir(systemPath(folder)).catch((error: NodeJS.ErrnoException) => {
    if (error.code === 'ENOENT') return [];
    throw error.code === 'ENOTDIR' ? outputError(folder, 'a file stands where this folder should be') : error;
  });
}

/** The files that are there under the names of a layout. */
async function existingResults(layout: Layout): Promise<string[]> {
  const found: string[] = [];
  for (const part of layout.parts) {
    const folder = layout.folderOf(part) ?? '.';
    for (const name of await writing(folder, () => namesIn(folder))) {
      const file = inFolder(folder, name);
      if (/^\d/.test(name) && layout.filesOf(part, Number.parseInt(name, 10)).includes(file)) found.push(file);
    }
  }
  return found;
}

/** A folder of numbered files, with a record of how they were made, so that other results are never mixed in. */
export class FolderDestination implements Destination {
  readonly layout: Layout;
  private readonly folder: string;
  private earlier?: FolderRecord;
  /** Whether the folder holds results that --overwrite is to delete. */
  private replacing = false;

  private constructor(
    private readonly run: Run,
    private readonly guard: InputGuard,
    private readonly outcome: Outcome,
    private record: FolderRecord,
  ) {
    this.folder = outcome.output;
    this.layout = folderLayout(this.folder, run.contents);
  }

  /** Looks at what the folder holds, and refuses it if that conflicts with this run. Writes nothing. */
  static async open(run: Run, clip: Clip, guard: InputGuard, outcome: Outcome): Promise<FolderDestination> {
    const source = basename(resolve(clip.path));
    const record = { source, fingerprint: await clip.fingerprint(), settings: settingsOf(run) };
    const destination = new FolderDestination(run, guard, outcome, record);
    await destination.inspect();
    return destination;
  }

  resume({ start, step, frames }: Selection): Resumption {
    const { layout, earlier } = this;
    if (!this.run.flags.resume || !earlier || this.replacing) return { finished: 0, complete: false };
    const isDone = (index: number): boolean =>
      layout.parts.every((part) => layout.filesOf(part, index).every(isFinished));
    let finished = 0;
    while (finished < frames - 1 && isDone(start + finished * step)) finished++;
    const pastEnd = earlier.end !== undefined && start + (finished + 1) * step >= earlier.end;
    const complete = finished > 0 && (finished === frames - 1 || pastEnd);
    const { backend, device, width, height, colorScale } = earlier;
    if (complete) Object.assign(this.outcome, { backend, device, width, height, colorScale });
    return { finished, complete };
  }

  async begin(): Promise<{ isFinished?: typeof isFinished }> {
    const { backend, device, width, height, colorScale } = this.outcome;
    if (this.earlier && this.earlier.backend !== backend && !this.replacing) {
      const why = `came from the ${this.earlier.backend} back end, not ${backend}`;
      // The frames to read were chosen for resuming, so it is too late to start afresh.
      if (this.run.flags.resume) throw inputError(this.folder, `the results here ${why}; choose one with --backend`);
      this.conflict(why);
    }
    if (this.replacing) await this.deleteResults();
    await makeFolders(this.layout);
    await this.deleteLitter();
    const end = this.replacing ? undefined : this.earlier?.end;
    this.record = { ...this.record, backend, device, width, height, colorScale, end };
    await writeRecord(this.folder, this.record);
    return { isFinished: this.run.flags.resume ? isFinished : undefined };
  }

  async finish(end: number | undefined): Promise<void> {
    if (end !== undefined) await writeRecord(this.folder, { ...this.record, end });
  }

  private async inspect(): Promise<void> {
    const { flags, contents, engine } = this.run;
    const frameFolder = isPictureFormat(contents.format) && foldersOf(this.layout).find((f) => this.guard.inputAt(f));
    if (frameFolder) {
      throw usageError(
        `${printable(frameFolder)} is an input, and pictures of flow would overwrite or join its frames`,
      );
    }
    if (hasRecord(this.folder)) {
      this.earlier = await readRecord(this.folder).catch((error: unknown) => {
        if (flags.overwrite) return undefined;
        throw error;
      });
    }
    const { earlier, record } = this;
    if (!earlier) {
      if ((await existingResults(this.layout)).length > 0) this.conflict('have no record of their settings');
      return;
    }
    const changes = describeChanges(earlier.settings, record.settings);
    const backendFits = ['auto', earlier.backend, earlier.backend === 'cpu' ? 'cpu' : 'gpu'].includes(engine.choice);
    if (!backendFits) changes.push(`--backend was ${earlier.backend} and is now ${engine.choice}`);
    if (changes.length > 0) this.conflict(`were made with other settings: ${changes.join('; ')}`);
    if (earlier.fingerprint !== record.fingerprint) {
      this.conflict(
        `came from ${earlier.source === record.source ? 'another version of' : 'another input,'} ${earlier.source}`,
      );
    }
  }

  private conflict(why: string): void {
    const remedy = 'Name another folder, or start afresh with --overwrite';
    if (!this.run.flags.overwrite) throw inputError(this.folder, `the results here ${why}. ${remedy}`);
    this.replacing = true;
  }

  private async deleteResults(): Promise<void> {
    const layouts = this.earlier ? [this.layout, folderLayout(this.folder, this.earlier.settings)] : [this.layout];
    const files = (await Promise.all(layouts.map(existingResults))).flat();
    for (const file of files) this.guard.check(file);
    for (const file of files) await writing(file, () => rm(systemPath(file), { force: true }));
  }

  /** Removes the unfinished files of a run that was killed. */
  private async deleteLitter(): Promise<void> {
    for (const folder of foldersOf(this.layout)) {
      await writing(folder, async () => {
        const litter = (await namesIn(folder)).filter((name) => TEMPORARY_NAME.test(name));
        for (const name of litter) await rm(systemPath(inFolder(folder, name)), { force: true });
      });
    }
  }
}
