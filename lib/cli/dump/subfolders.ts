import { posix } from 'node:path';
import { digest } from '../../io/fingerprint.js';
import { systemPath } from '../../io/paths.js';

// A folder's name may have a dot too, so only these count as extensions.
const VIDEO_EXTENSION =
  /(?<=.)\.(3g[p2]|a?png|asf|avi|dv|flv|gif|h26[45]|hevc|ivf|m2?ts|m[24]v|mjpe?g|mkv|mov|mp4|mpe?g|mxf|nut|og[gv]|rm|ts|vob|webm|wmv|y4m)$/i;
const MAX_NAME_BYTES = 255;

/** The readable names that a path's subfolder may have, simplest first. */
function candidatesFor(path: string): (string | undefined)[] {
  const [name = '', parent] = path.split('/').filter(isName).reverse();
  const stem = name.replace(VIDEO_EXTENSION, '');
  const withType = name.replace(VIDEO_EXTENSION, '_$1');
  return [stem, parent && `${parent}_${stem}`, withType].map((candidate) =>
    candidate && isName(candidate) && Buffer.byteLength(candidate) <= MAX_NAME_BYTES ? candidate : undefined,
  );
}

/** A name that no other path has. */
function uniqueName(path: string): string {
  const stem = (path.split('/').findLast(isName) ?? '').replace(VIDEO_EXTENSION, '');
  return `${[...stem].slice(0, 50).join('')}_${digest(systemPath(path)).slice(0, 12)}`;
}

function isName(part: string): boolean {
  return !/^(\.*|[a-z]:)$/i.test(part);
}

/** One spelling for the paths that differ only in "./" and spare slashes. */
export function normalPath(path: string): string {
  return posix.normalize(path).replace(/(?<=.)\/$/, '');
}

/**
 * A subfolder for each of some distinct paths: its name without the extension, or a longer one where several share
 * that. Only the text decides, so every shard on every host agrees.
 */
export function nameSubfolders(paths: readonly string[]): string[] {
  const names: string[] = [];
  // Windows and macOS would take names that differ only in letter case or Unicode form for one.
  const keyOf = (name: string): string => name.normalize('NFC').toLowerCase();
  const taken = new Set<string>();
  let waiting = paths.map((path, index) => ({ index, candidates: candidatesFor(path) }));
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
  for (const { index } of waiting) names[index] = uniqueName(paths[index]);
  return names;
}
