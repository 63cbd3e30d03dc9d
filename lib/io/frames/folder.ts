import type { FlowError } from '../../errors.js';
import { inputError } from '../file-errors.js';
import { digest, fileFingerprint } from '../fingerprint.js';
import { expectImage } from '../images/inspect.js';
import { withInputFile } from '../input-file.js';
import { findGaps } from '../names/gaps.js';
import { globFor } from '../names/glob.js';
import { findSeries, type Series } from '../names/series.js';
import { NAMED_ITEMS, noticeAbout, someOf } from '../notice.js';
import { inFolder } from '../paths.js';
import type { Clip, ClipOptions } from './clip.js';
import { listImages, refuseTwins, unnumberedAmong } from './folder-listing.js';
import { ImageSequence } from './image-clip.js';
import { holdsManyFrames } from './stack.js';

/** The pattern that takes all images as one sequence, whatever their names. */
const EVERYTHING = '*';

function severalSeriesError(path: string, series: readonly Series[], all: readonly string[]): FlowError {
  const longestFirst = series.map(({ names }) => names).sort((a, b) => b.length - a.length);
  const globs = longestFirst.slice(0, NAMED_ITEMS).map((names) => globFor(names, all));
  const listed = longestFirst.map((names, index) =>
    names.length === 1 ? names[0] : `${globs[index]} (${names.length} files from ${names[0]})`,
  );
  return inputError(
    path,
    `the folder holds ${series.length} series of images: ${someOf(listed)}. Choose one with --match, such as ` +
      `--match '${globs[0]}'; take separate pairs two by two with --pairs; or join them all with --match '*'`,
  );
}

/** The stack that the others continue, as "run.tif" is continued by "run_1.tif", though it has no number. */
async function findFirstStack(path: string, unnumbered: Iterable<string>, next: string): Promise<string[]> {
  const first = [...unnumbered].find((name) => next.startsWith(name.replace(/(\.ome)?\.[^.]*$/i, '')));
  return first !== undefined && (await holdsManyFrames(inFolder(path, first))) ? [first] : [];
}

/** The names of a folder's frames, in order. */
async function listSequence(path: string, { match, onNotice }: ClipOptions): Promise<string[]> {
  const tell = (text: string): void => onNotice?.(noticeAbout(path, text));
  const images = await listImages(path, match);
  const unnumbered = unnumberedAmong(images);
  const names = images.filter((name) => !unnumbered.has(name));
  refuseTwins(path, names);
  const { series, strays } = findSeries(names);
  const isJoined = match === EVERYTHING && (series.length > 1 || strays.length > 0);
  if (series.length > 1 && !isJoined) throw severalSeriesError(path, series, images);

  const first = await findFirstStack(path, unnumbered, names[0]);
  const leftOut = [...unnumbered].filter((name) => !first.includes(name));
  if (leftOut.length > 0) tell(`left out ${someOf(leftOut)}, with no frame number`);
  if (isJoined) return [...first, ...names];
  if (strays.length > 0) tell(`left out ${someOf(strays)}, named unlike the frames; --match '*' takes every image`);
  const gaps = findGaps(series[0].columns);
  if (gaps.length > 0) tell(`missing frame numbers: ${someOf(gaps)}; the flow across a gap covers more time`);
  return [...first, ...series[0].names];
}

/** The frames of the one series of images in a folder, in the order of the numbers in their names. */
export async function openFolder(path: string, options: ClipOptions): Promise<Clip> {
  const names = await listSequence(path, options);
  const files = names.map((name) => inFolder(path, name));
  // A frame that cannot be read is reported in its turn.
  const first = await withInputFile(files[0], expectImage).catch(() => undefined);
  if (first && first.length > 1 && files.length > 1) {
    const remedy = 'to take each as a clip by itself, name the files';
    options.onNotice?.(noticeAbout(path, `the frames of its ${files.length} files are joined in order; ${remedy}`));
  }
  const sequence = new ImageSequence(path, files, first, options);
  return {
    path,
    files,
    isStream: false,
    facts: sequence.facts,
    fingerprint: async () => {
      const samples = [files[0], files[files.length - 1]].map((file) => fileFingerprint(file).catch(() => ''));
      // Flow that was computed from only the first page of each stack is of another clip.
      const stacks = first && first.length > 1 ? 'stacks' : '';
      return digest(names.join('/'), ...(await Promise.all(samples)), stacks);
    },
    countFrames: () => sequence.countFrames(),
    read: (request) => sequence.read(request),
  };
}
