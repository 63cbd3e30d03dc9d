import { posix } from 'node:path';
import { digest } from '../../io/fingerprint.js';
import { systemPath } from '../../io/paths.js';
import { isVideoName } from '../../io/video/names.js';

// A folder's name may have a dot too, so only these count as extensions.
const VIDEO_EXTENSION =
  /(?<=.)\.(3g[p2]|a?png|asf|avif?|dv|flv|gif|h26[45]|hevc|ivf|m2?ts|m[24]v|mjpe?g|mkv|mov|mp4|mpe?g|mxf|nut|og[gv]|rm|tiff?|ts|vob|web[mp]|wmv|y4m)$/i;
/** Any file's extension. */
export const ANY_EXTENSION = /(?<=[^/])\.(\w{1,5})$/;
const MAX_NAME_BYTES = 255;

/** How outputs are named. */
export interface Naming {
  /** Keeps the folders of each path. */
  keepTree?: boolean;
  /** The paths are those of images, whose every extension is taken off. */
  areImages?: boolean;
}

/** What to take off a name. Flat names keep a rare video extension, as earlier runs named their folders so. */
function extensionOf(name: string, { keepTree, areImages }: Naming): RegExp {
  return areImages || (keepTree && isVideoName(name)) ? ANY_EXTENSION : VIDEO_EXTENSION;
}

/** The folders of a path that its output keeps, each with a slash. None can lead out of the output. */
function treeOf(parts: readonly string[], { keepTree }: Naming): string {
  return keepTree
    ? parts
        .slice(0, -1)
        .map((part) => `${part}/`)
        .join('')
    : '';
}

/** The readable names that a path's output may have, simplest first. */
function candidatesFor(path: string, naming: Naming): (string | undefined)[] {
  const parts = path.split('/').filter(isName);
  const [name = '', parent] = parts.toReversed();
  const extension = extensionOf(name, naming);
  const stem = name.replace(extension, '');
  const withType = name.replace(extension, '_$1');
  return (naming.keepTree ? [stem, withType] : [stem, parent && `${parent}_${stem}`, withType]).map((candidate) =>
    candidate && isName(candidate) && Buffer.byteLength(candidate) <= MAX_NAME_BYTES
      ? treeOf(parts, naming) + candidate
      : undefined,
  );
}

/** A name that no other path has. */
function uniqueName(path: string, naming: Naming): string {
  const parts = path.split('/').filter(isName);
  const stem = (parts.at(-1) ?? '').replace(extensionOf(path, naming), '');
  return `${treeOf(parts, naming)}${[...stem].slice(0, 50).join('')}_${digest(systemPath(path)).slice(0, 12)}`;
}

function isName(part: string): boolean {
  // Windows drops the dots and blanks at the end of a name.
  return !/^([. ]*|[a-z]:)$/i.test(part);
}

/** One spelling for the paths that differ only in "./" and spare slashes. */
export function normalPath(path: string): string {
  return posix.normalize(path).replace(/(?<=.)\/$/, '');
}

/**
 * A subfolder for each of some distinct paths: its name without the extension, or a longer one where several share
 * that. Only the text decides, so every shard on every host agrees.
 */
export function nameSubfolders(paths: readonly string[], naming: Naming = {}): string[] {
  const names: string[] = [];
  // Windows and macOS would take names that differ only in letter case or Unicode form for one.
  const keyOf = (name: string): string => name.normalize('NFC').toLowerCase();
  const taken = new Set<string>();
  let waiting = paths.map((path, index) => ({ index, candidates: candidatesFor(path, naming) }));
  for (let round = 0; waiting.some(({ candidates }) => round < candidates.length); round++) {
    const claims = new Map<string, number>();
    for (const { candidates } of waiting) {
      const key = keyOf(candidates[round] ?? '');
      claims.set(key, (claims.get(key) ?? 0) + 1);
    }
    waiting = waiting.filter(({ index, candidates }) => {
      const name = candidates[round];
      if (!name || taken.has(keyOf(name)) || claims.get(keyOf(name)) !== 1) return true;
      names[index] = name;
      taken.add(keyOf(name));
      return false;
    });
  }
  for (const { index } of waiting) names[index] = uniqueName(paths[index], naming);
  return names;
}
