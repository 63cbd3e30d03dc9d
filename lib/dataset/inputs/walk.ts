import { readdir, realpath, stat } from 'node:fs/promises';
import { extname, sep } from 'node:path';
import { holdsFrames } from '../../io/frames/folder-listing.js';
import { holdsManyFrames } from '../../io/frames/stack.js';
import { isImageName } from '../../io/images/inspect.js';
import { withInputFile } from '../../io/input-file.js';
import { decodeName, inFolder, systemPath } from '../../io/paths.js';
import { isVideoName } from '../../io/video/names.js';
import { identityOf } from './guard.js';

/** How to search a tree. */
export interface WalkOptions {
  /** A folder never to enter: the output. */
  avoid?: string;
  /** A pattern for the names of frames. */
  match?: string;
  signal: AbortSignal;
}

function stemOf(name: string): string {
  return name.slice(0, name.length - extname(name).length);
}

/** TypeScript has the extensions of transport streams, and unlike them is text. */
async function isVideoFile(path: string): Promise<boolean> {
  if (!isVideoName(path)) return false;
  if (!/\.m?ts$/i.test(path)) return true;
  return withInputFile(path, async ({ head }) => head.includes(0)).catch(() => true);
}

function realPathOf(path: string): Promise<string | undefined> {
  return realpath(systemPath(path), 'buffer').then(decodeName, () => undefined);
}

class Walk {
  readonly found: string[] = [];
  private readonly visited = new Set<string | undefined>();
  /** Links to folders wait until last, so that a folder is found under its own name if it has one in the tree. */
  private readonly links: string[] = [];

  constructor(
    private readonly root: string,
    private readonly options: WalkOptions,
  ) {}

  async run(): Promise<void> {
    const { avoid } = this.options;
    const [realRoot, realAvoid] = await Promise.all([this.root, avoid].map((path) => path && realPathOf(path)));
    if (realAvoid) this.visited.add(identityOf(realAvoid));
    await this.visit('');
    for (const link of this.links) {
      const target = `${await realPathOf(this.pathOf(link))}${sep}`.replace(sep + sep, sep);
      // A link to a folder above the root would bring in everything beside the root.
      const leadsUp = `${realRoot}${sep}`.startsWith(target);
      if (!leadsUp && !(realAvoid && target.startsWith(realAvoid + sep))) await this.visit(link);
    }
  }

  private pathOf(relative: string): string {
    return relative === '' ? this.root : inFolder(this.root, relative);
  }

  private async visit(folder: string): Promise<void> {
    this.options.signal.throwIfAborted();
    const path = this.pathOf(folder);
    const identity = identityOf(path);
    if (identity !== undefined && this.visited.has(identity)) return;
    this.visited.add(identity);
    // Latin-1 keeps every byte of a name, and unlike "buffer" it works with file types.
    const entries = await readdir(systemPath(path), { encoding: 'latin1', withFileTypes: true }).catch(() => undefined);
    // A folder that cannot be read is an input that fails, and not one that is silently missing.
    if (!entries) return void this.found.push(folder);
    const videoStems = new Set<string>();
    const others: string[] = [];
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const name = decodeName(Buffer.from(entry.name, 'latin1'));
      if (name.startsWith('.')) continue;
      const relative = folder === '' ? name : `${folder}/${name}`;
      const isKnown = entry.isFile() || entry.isDirectory();
      const target = isKnown ? entry : await stat(systemPath(this.pathOf(relative))).catch(() => undefined);
      if (entry.isDirectory()) await this.visit(relative);
      else if (target?.isDirectory()) this.links.push(relative);
      else if ((target?.isFile() ?? true) && (await isVideoFile(this.pathOf(relative)))) {
        this.found.push(relative);
        videoStems.add(stemOf(name)).add(name);
      } else others.push(name);
    }
    // A picture with a video's name is its poster.
    const rest = others.filter((name) => !videoStems.has(stemOf(name)));
    if (holdsFrames(rest, this.options.match)) return void this.found.push(folder);
    for (const name of rest.filter(isImageName)) {
      if (await holdsManyFrames(inFolder(path, name))) this.found.push(folder === '' ? name : `${folder}/${name}`);
    }
  }
}

/** The videos and frame folders under `root`, as sorted relative paths with slashes. The root itself is ''. */
export async function walk(root: string, options: WalkOptions): Promise<string[]> {
  const search = new Walk(root, options);
  await search.run();
  return search.found.sort();
}
