import { FlowError } from '../../errors.js';
import { type Size, sizeText } from '../frames/clip.js';
import type { InputFile } from '../input-file.js';
import type { ImageContents } from './contents.js';
import { TAG, TiffDirectory } from './tiff-directory.js';
import { decodeTiffPage } from './tiff-page.js';

/** The first bytes of a TIFF or BigTIFF file. */
export const TIFF_MARKS = ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'];

const REDUCED_OR_MASK = 0b101;
const OLD_REDUCED = 2;
const UNCOMPRESSED = 1;

interface Page extends Size {
  offset: number;
  /** Whether it says that it is a reduced copy or a mask of another page. */
  isCopy: boolean;
}

/** The pages after and with `first`, and whether their chain ends as it should. */
async function listPages(file: InputFile, first: number): Promise<{ pages: Page[]; isWhole: boolean }> {
  const pages: Page[] = [];
  const seen = new Set<number>();
  let offset = first;
  try {
    do {
      seen.add(offset);
      const directory = await TiffDirectory.read(file, offset);
      const isCopy =
        ((await directory.number(TAG.subfileType)) & REDUCED_OR_MASK) !== 0 ||
        (await directory.number(TAG.oldSubfileType)) === OLD_REDUCED;
      const [width, height] = [await directory.number(TAG.width), await directory.number(TAG.height)];
      pages.push({ offset, width, height, isCopy });
      offset = directory.next;
    } while (offset !== 0 && !seen.has(offset));
  } catch (error) {
    if (pages.length === 0 || !(error instanceof FlowError)) throw error;
  }
  return { pages, isWhole: offset === 0 };
}

/** Leaves out unmarked thumbnails and pyramid levels: pages at either end, half as large or less, each of its own size. */
function withoutThumbnails(pages: readonly Page[]): Page[] {
  const largest = pages.reduce((a, b) => (b.width * b.height > a.width * a.height ? b : a));
  const counts = new Map<string, number>();
  for (const size of pages.map(sizeText)) counts.set(size, (counts.get(size) ?? 0) + 1);
  const isFrame = pages.map(
    (page) =>
      page === largest ||
      counts.get(sizeText(page)) !== 1 ||
      2 * page.width > largest.width + 1 ||
      2 * page.height > largest.height + 1,
  );
  return pages.slice(isFrame.indexOf(true), isFrame.lastIndexOf(true) + 1);
}

/** The length of each axis of an ImageJ or OME hyperstack, the one that changes fastest first. */
function axesOf(description: string, channelsInPage: number): Map<string, number> {
  const length = (pattern: string): number => Number(new RegExp(pattern, 'm').exec(description)?.[1] ?? 1);
  if (description.startsWith('ImageJ=')) {
    const names = { C: 'channels', Z: 'slices', T: 'frames' };
    return new Map(Object.entries(names).map(([axis, name]) => [axis, length(`^${name}=(\\d+)`)]));
  }
  const order = /DimensionOrder="XY([CZT]{3})"/.exec(description)?.[1] ?? '';
  return new Map(
    [...order].map((axis) => [axis, length(` Size${axis}="(\\d+)"`) / (axis === 'C' ? channelsInPage : 1)]),
  );
}

/** How a hyperstack's channels and slices are laid out around its time axis. */
function describeSeries(
  axes: Map<string, number>,
  length: number,
): Pick<ImageContents, 'interleavedSeries' | 'notice'> {
  const used = [...axes].filter(([, size]) => size > 1);
  // Writers call a lone axis by any of the three names.
  if (used.length < 2) return {};
  const names = used.map(([axis]) => axis);
  const time = names.indexOf(names.includes('T') ? 'T' : 'Z');
  const interleavedSeries = used.slice(0, time).reduce((product, [, size]) => product * size, 1);
  const run = interleavedSeries * used[time][1];
  const notice = `a new channel or slice starts every ${run} pages; --start and --frames choose one`;
  return { interleavedSeries, notice: time < used.length - 1 && run < length ? notice : undefined };
}

/** The pages of a TIFF file that are frames. */
export async function inspectTiff(file: InputFile): Promise<ImageContents> {
  const { pages, isWhole } = await listPages(file, await TiffDirectory.firstOffset(file));
  const originals = pages.some(({ isCopy }) => !isCopy) ? pages.filter(({ isCopy }) => !isCopy) : pages;
  const frames = withoutThumbnails(originals);
  const first = await TiffDirectory.read(file, frames[0].offset);
  const description = await first.text(TAG.description).catch(() => '');

  // MetaMorph, ImageJ past 4 GiB and tifffile on request write one directory and then every plane's data.
  const declared = /^ImageJ=.*\nimages=(\d{1,9})|^\{"shape": \[(\d{1,9}),.*"truncated": true/s.exec(description);
  const planes = Number(declared?.[1] ?? declared?.[2] ?? first.count(TAG.metamorphPlanes));
  const isContiguous = pages.length === 1 && (await first.number(TAG.compression, UNCOMPRESSED)) === UNCOMPRESSED;
  const planeBytes = isContiguous && planes > 1 ? await first.dataLength() : 0;
  // ImageJ's description outlives the stack in a page that another program saved alone.
  const hasPlanes = planeBytes > 0 && (!isWhole || 2 * planeBytes <= file.size);
  const length = hasPlanes ? Math.min(planes, Math.floor(file.size / planeBytes)) : frames.length;
  // A lone page may have a wrong link, and be whole.
  const isCutShort = hasPlanes ? length < planes : !isWhole && length > 1;

  const series = describeSeries(axesOf(description, await first.number(TAG.channels, 1)), length);
  const thumbnails = originals.length - frames.length;
  const notices = [
    series.notice,
    thumbnails > 0 && `left out ${thumbnails} of its pages, too small to be frames`,
    !isWhole && length === 1 && 'it is broken or cut short after its first page',
  ];
  return {
    length,
    isCutShort,
    interleavedSeries: length > 1 ? series.interleavedSeries : undefined,
    notice: notices.filter(Boolean).join('; ') || undefined,
    decode: async (opened, index) => {
      const directory = await TiffDirectory.read(opened, frames[hasPlanes ? 0 : index].offset);
      const isAlone = pages.length === 1 && isWhole && !hasPlanes;
      return decodeTiffPage(opened, { directory, shift: hasPlanes ? index * planeBytes : 0, isAlone });
    },
  };
}
