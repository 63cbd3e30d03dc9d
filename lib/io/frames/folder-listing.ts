import { readdir, stat } from 'node:fs/promises';
import { inputError, reading } from '../file-errors.js';
import { isImageName } from '../images/inspect.js';
import { globMatcher } from '../names/glob.js';
import { sortNaturally, stemOf } from '../names/natural-order.js';
import { someOf } from '../notice.js';
import { decodeName, inFolder, systemPath } from '../paths.js';
import { isVideoName } from '../video/names.js';

function isNumbered(name: string): boolean {
  return /\d/.test(stemOf(name));
}

function isVideo(name: string): boolean {
  return isVideoName(name) && !isImageName(name);
}

function imagesAmong(names: readonly string[], match?: string): string[] {
  const images = names.filter((name) => !name.startsWith('.') && isImageName(name));
  return match === undefined ? images : images.filter(globMatcher(match));
}

/** Leaves out the images that are named after a video. */
function withoutPosters(images: readonly string[], names: readonly string[]): string[] {
  const videos = new Set(names.filter(isVideo).flatMap((name) => [name, stemOf(name)]));
  return images.filter((name) => !videos.has(stemOf(name)));
}

/** Whether a folder with files of these names holds frames, rather than a cover or a few other pictures. */
export function holdsFrames(names: readonly string[], match?: string): boolean {
  return imagesAmong(names, match).filter(isNumbered).length >= 2;
}

/** The names with no number, where most have one. Those are not frames. */
export function unnumberedAmong(names: readonly string[]): Set<string> {
  const unnumbered = names.filter((name) => !isNumbered(name));
  return new Set(names.length - unnumbered.length >= Math.max(2, unnumbered.length) ? unnumbered : []);
}

async function listEntries(folder: string): Promise<{ files: string[]; hasFolders: boolean }> {
  const files: string[] = [];
  let hasFolders = false;
  // Latin-1 keeps every byte of a name, and unlike "buffer" it works with file types.
  for (const entry of await readdir(systemPath(folder), { encoding: 'latin1', withFileTypes: true })) {
    const name = decodeName(Buffer.from(entry.name, 'latin1'));
    const mustFollow = !entry.isFile() && !entry.isDirectory() && isImageName(name);
    const target = mustFollow ? await stat(systemPath(inFolder(folder, name))).catch(() => undefined) : entry;
    hasFolders ||= entry.isDirectory() && !name.startsWith('.');
    // A broken link stays in, to be reported: leaving it out would silently pair frames across the gap.
    if (!target || target.isFile() || target.isSymbolicLink()) files.push(name);
  }
  return { files, hasFolders };
}

/** The names of a folder's images that fit `match`, in natural order. Refuses a folder that has none. */
export async function listImages(folder: string, match?: string): Promise<string[]> {
  const { files, hasFolders } = await reading(folder, () => listEntries(folder));
  const images = imagesAmong(files, match);
  const hasVideos = files.some(isVideo);
  const isOfVideos = hasVideos && match === undefined && withoutPosters(images, files).length < 2;
  if (images.length > 0 && !isOfVideos) return sortNaturally(images);
  const all = imagesAmong(files);
  if (images.length === 0 && all.length > 0) {
    throw inputError(folder, `--match '${match}' fits none of its images, which are ${someOf(sortNaturally(all))}`);
  }
  const problem = images.length > 0 ? 'holds videos, not frames' : `holds no images${hasVideos ? ', but videos' : ''}`;
  const remedy = hasVideos || hasFolders ? '; --recursive takes every video and frame folder in it' : '';
  throw inputError(folder, `the folder ${problem}${remedy}`);
}

/** Refuses two names, among some in natural order, that differ only in their extension. */
export function refuseTwins(path: string, names: readonly string[]): void {
  const twin = names.findIndex((name, index) => index > 0 && stemOf(name) === stemOf(names[index - 1]));
  if (twin < 0) return;
  const [first, second] = [names[twin - 1], names[twin]];
  const remedy = `choose one with --match, such as --match '*${first.slice(stemOf(first).length)}'`;
  throw inputError(path, `${first} and ${second} look like one frame in two formats; ${remedy}`);
}
