import { readdir, stat } from 'node:fs/promises';
import { FlowError } from '../../errors.js';
import { inputError } from '../file-errors.js';
import { digest, fileFingerprint } from '../fingerprint.js';
import { decodeName, inFolder, printable, systemPath } from '../paths.js';
import type { Picture } from '../sharp.js';
import { applyRequest } from './apply-request.js';
import type { Clip, ClipOptions } from './clip.js';
import { isImageName, readFrame } from './image.js';

const DECODE_AHEAD = 3;

function stemOf(name: string): string {
  return name.slice(0, name.lastIndexOf('.'));
}

/** Sorts as people count, in any locale: 2 before 10, whatever the padding and the letter case. */
function sortNaturally(names: readonly string[]): string[] {
  const keyed = names.map((name) => {
    // No name has more than 255 digits, so one character gives a number's length.
    const key = stemOf(name)
      .toLowerCase()
      .replace(/0*(\d+)/g, (_, digits: string) => `0${String.fromCharCode(digits.length)}${digits}`);
    return { name, key: `${key}\0${name}` };
  });
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ name }) => name);
}

async function listImages(folder: string): Promise<string[]> {
  const names: string[] = [];
  // Latin-1 keeps every byte of a name, and unlike "buffer" it works with file types.
  for (const entry of await readdir(systemPath(folder), { encoding: 'latin1', withFileTypes: true })) {
    const name = decodeName(Buffer.from(entry.name, 'latin1'));
    if (name.startsWith('.') || !isImageName(name)) continue;
    // A broken link stays in, to be reported: leaving it out would silently pair frames across the gap.
    const target = entry.isFile() ? undefined : await stat(systemPath(inFolder(folder, name))).catch(() => undefined);
    if (!target || target.isFile()) names.push(name);
  }
  return sortNaturally(names);
}

function readNumbered(path: string, index: number): Promise<Picture> {
  const picture = readFrame(path).catch((error: unknown) => {
    if (!(error instanceof FlowError)) throw error;
    throw new FlowError(error.code, `${error.message} (frame ${index})`, { cause: error });
  });
  // Its turn may never come.
  picture.catch(() => {});
  return picture;
}

/** The images in a folder, in natural order. Where most are numbered, the others are not frames. */
export async function openFolder(path: string, { onNotice }: ClipOptions): Promise<Clip> {
  const images = await listImages(path);
  if (images.length === 0)
    throw inputError(path, 'the folder holds no images; videos must be named one by one, or in a list');
  const isNumbered = (name: string): boolean => /\d/.test(stemOf(name));
  const unnumbered = images.filter((name) => !isNumbered(name));
  const strays = images.length - unnumbered.length >= Math.max(2, unnumbered.length) ? unnumbered : [];
  const names = strays.length > 0 ? images.filter(isNumbered) : images;
  const twin = names.findIndex((name, index) => index > 0 && stemOf(name) === stemOf(names[index - 1]));
  if (twin > 0) {
    throw inputError(
      path,
      `${names[twin - 1]} and ${names[twin]} look like one frame in two formats; move one set away`,
    );
  }
  const files = names.map((name) => inFolder(path, name));
  const named = strays.slice(0, 3).join(', ') + (strays.length > 3 ? ` and ${strays.length - 3} more` : '');
  if (named) onNotice?.(printable(`${path}: left out ${named}, with no frame number`));
  const facts = { length: files.length };
  const frames = files.map((file, index) => ({ path: file, load: () => readNumbered(file, index) }));
  return {
    path,
    files,
    isStream: false,
    facts,
    fingerprint: async () => {
      // A frame that cannot be read is reported in its turn.
      const samples = [files[0], files[files.length - 1]].map((file) => fileFingerprint(file).catch(() => ''));
      return digest(names.join('/'), ...(await Promise.all(samples)));
    },
    read: (request) => applyRequest({ path, facts, frames, loadsAtOnce: DECODE_AHEAD }, request),
  };
}
