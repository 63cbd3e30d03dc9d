import { readdir, rm, stat } from 'node:fs/promises';
import { inputError, outputError, writing } from '../../io/file-errors.js';
import { TEMPORARY_NAME } from '../../io/output-file.js';
import { decodeName, inFolder, printable, systemPath } from '../../io/paths.js';
import { VERSION } from '../../version.js';
import type { DumpRun } from '../dump-run.js';
import type { InputGuard } from '../inputs/guard.js';
import { usageError } from '../messages.js';
import { type Ending, makeFolders, type Origin } from './destination.js';
import { allFilesOf, type Contents, folderLayout, foldersOf, frameFile, isPicturePart, type Layout } from './layout.js';
import { describeChanges, type FolderRecord, hasRecord, readRecord, settingsOf, writeRecord } from './record.js';

/** Where shards share a folder, a temporary file younger than this may be another's work in progress. */
const LITTER_AGE_MS = 600_000;

/** The input whose results a folder is to hold. */
export interface FolderSource extends Pick<FolderRecord, 'source' | 'fingerprint' | 'fingerprintedPairs'> {
  /** For separate pairs: their names. */
  pairNames?: readonly string[];
  /** Whether an earlier run had this input. Default: whether the fingerprints are equal. */
  isSameAs?(earlier: FolderRecord): Promise<boolean>;
}

function namesIn(folder: string): Promise<string[]> {
  return writing(folder, () =>
    readdir(systemPath(folder), 'latin1').then(
      (names) => names.map((name) => decodeName(Buffer.from(name, 'latin1'))),
      (error: NodeJS.ErrnoException) => {
        if (error.code === 'ENOENT') return [];
        throw error.code === 'ENOTDIR' ? outputError(folder, 'a file stands where this folder should be') : error;
      },
    ),
  );
}

/** A folder of results with a record of how they were made, so that other results are never mixed in. */
export class ResultFolder {
  readonly layout: Layout;
  private earlier?: FolderRecord;
  private record?: FolderRecord;
  /** Whether the folder holds results that `overwrite` is to delete. */
  private replacing = false;

  private constructor(
    private readonly run: DumpRun,
    readonly path: string,
    private readonly guard: InputGuard,
    private readonly input: FolderSource,
  ) {
    this.layout = folderLayout(path, run.contents);
  }

  /** Looks at what the folder holds, and refuses it if that conflicts with this run. Writes nothing. */
  static async open(run: DumpRun, path: string, guard: InputGuard, input: FolderSource): Promise<ResultFolder> {
    const folder = new ResultFolder(run, path, guard, input);
    await folder.inspect();
    return folder;
  }

  /** The record of the earlier run that this one resumes, if it does. */
  get resumed(): FolderRecord | undefined {
    return this.run.options.resume && !this.replacing ? this.earlier : undefined;
  }

  /** The files that are there under the names that `contents` gives. */
  async results(contents = this.run.contents): Promise<string[]> {
    const layout = folderLayout(this.path, contents);
    const named = new Set(contents.pairs ? this.input.pairNames?.flatMap((name) => allFilesOf(layout, name)) : []);
    const isResult = (file: string): boolean => {
      if (contents.pairs) return named.has(file);
      const index = Number(/(\d+)(_[xy])?\.\w+$/.exec(file)?.[1]) - (contents.firstIndex ?? 0);
      const isFrame = contents.saveFrames === true && file === frameFile(this.path, index, contents);
      return isFrame || ((contents.stack || index >= 0) && allFilesOf(layout, index).includes(file));
    };
    const found: string[][] = [];
    for (const folder of foldersOf(layout)) found.push((await namesIn(folder)).map((name) => inFolder(folder, name)));
    return found.flat().filter(isResult);
  }

  /** Gets the folder ready for results, and records how they are made. */
  async begin(origin: Origin): Promise<void> {
    this.checkOrigin(origin);
    if (this.replacing) await this.deleteResults();
    await this.deleteLitter(await makeFolders(this.layout));
    const { earlier, resumed } = this;
    const { source, fingerprint, fingerprintedPairs } = this.input;
    const versions = new Set(resumed ? [resumed.earlierVersions ?? [], resumed.packageVersion].flat() : []);
    versions.delete(VERSION);
    this.record = {
      ...{ packageVersion: VERSION, earlierVersions: versions.size > 0 ? [...versions] : undefined },
      ...{ source, fingerprint, fingerprintedPairs, settings: settingsOf(this.run), ...origin },
      end: this.replacing ? undefined : earlier?.end,
    };
    await writeRecord(this.path, this.record);
  }

  /** Records how the input ended, so that a later run need not decode it to know. */
  async finish(ending: Partial<Ending>): Promise<void> {
    if (this.record) await writeRecord(this.path, { ...this.record, ...ending });
  }

  private async inspect(): Promise<void> {
    const { options, contents, notice } = this.run;
    for (const part of this.layout.parts.filter((part) => isPicturePart(part, contents))) {
      const folder = this.layout.folderOf(part) ?? this.path;
      if (!this.guard.inputAt(folder)) continue;
      throw usageError(`${printable(folder)} is an input, and pictures of flow would overwrite or join its frames`);
    }
    // The record is sought again afterwards, as a shard that shares the folder writes it before its results.
    const hasStrays = !hasRecord(this.path) && (await this.results()).length > 0;
    if (!hasRecord(this.path)) {
      if (hasStrays) this.conflict('have no record of their settings');
      return;
    }
    this.earlier = await readRecord(this.path).catch((error: unknown) => {
      if (!options.overwrite) throw error;
      this.replacing = true;
      return undefined;
    });
    if (this.earlier) await this.compareWith(this.earlier);
    const version = this.resumed?.packageVersion ?? VERSION;
    if (version === VERSION) return;
    notice(`resuming results of version ${version} with version ${VERSION}, whose flow may differ slightly`);
  }

  private async compareWith(earlier: FolderRecord): Promise<void> {
    const { wish } = this.run;
    const changes = describeChanges(earlier.settings, settingsOf(this.run));
    const choice = wish.device !== undefined && wish.choice === 'auto' ? 'gpu' : wish.choice;
    const backendFits = ['auto', earlier.backend, earlier.backend === 'cpu' ? 'cpu' : 'gpu'].includes(choice);
    if (!backendFits) changes.push(`--backend was ${earlier.backend} and is now ${choice}`);
    if (changes.length > 0) this.conflict(`were made with other settings: ${changes.join('; ')}`);
    if (await (this.input.isSameAs?.(earlier) ?? earlier.fingerprint === this.input.fingerprint)) return;
    const relation = earlier.source === this.input.source ? 'another version of' : 'another input,';
    this.conflict(`came from ${relation} ${earlier.source}`);
  }

  private checkOrigin({ backend, stretch }: Origin): void {
    const { earlier } = this;
    if (!earlier || this.replacing) return;
    const sameBackend = earlier.backend === backend;
    if (sameBackend && JSON.stringify(earlier.stretch) === JSON.stringify(stretch)) return;
    const [why, remedy] = sameBackend
      ? ['had their samples mapped to 8 bits in another way', 'start afresh with --overwrite and no --resume']
      : [`came from the ${earlier.backend} back end, not ${backend}`, 'choose one with --backend'];
    // The frames to read were chosen for resuming, so it is too late to start afresh.
    if (this.run.options.resume) throw inputError(this.path, `the results here ${why}; ${remedy}`);
    this.conflict(why);
  }

  private conflict(why: string): void {
    const remedy = 'Name another folder, or start afresh with --overwrite';
    if (!this.run.options.overwrite) throw inputError(this.path, `the results here ${why}. ${remedy}`);
    this.replacing = true;
  }

  private async deleteResults(): Promise<void> {
    const layouts: Contents[] = [this.run.contents, ...(this.earlier ? [this.earlier.settings] : [])];
    const files = (await Promise.all(layouts.map((contents) => this.results(contents)))).flat();
    for (const file of files) this.guard.check(file);
    for (const file of files) await writing(file, () => rm(systemPath(file), { force: true }));
  }

  /** Removes the unfinished files of a run that was killed. */
  private async deleteLitter(folders: readonly string[]): Promise<void> {
    const { pairs, shard } = this.run.options;
    for (const folder of folders) {
      for (const name of (await namesIn(folder)).filter((name) => TEMPORARY_NAME.test(name))) {
        const file = systemPath(inFolder(folder, name));
        const stats = pairs && shard ? await stat(file).catch(() => undefined) : undefined;
        if (stats && Date.now() - stats.mtimeMs < LITTER_AGE_MS) continue;
        await writing(folder, () => rm(file, { force: true }));
      }
    }
  }
}
