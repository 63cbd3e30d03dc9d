import { inputError } from '../file-errors.js';
import type { Samples } from '../frames/range.js';
import { hasMark, type InputFile, readEncodedImage } from '../input-file.js';
import { noticeAbout } from '../notice.js';
import { countPngFrames, PNG_MARK, readPngHeader } from '../png-header.js';
import type { ImageContents } from './contents.js';
import { decodeWithSharp, readMetadata } from './decode.js';
import { decodeWithFfmpeg, demuxerFor, FFMPEG_EXTENSIONS } from './ffmpeg-still.js';
import { decodeJpeg, JPEG_MARK } from './jpeg.js';
import { inspectPnm, isPnm } from './pnm.js';
import { inspectTiff, TIFF_MARKS } from './tiff.js';
import { inspectAnimatedWebp, isAnimatedWebp } from './webp.js';

const STACK_EXTENSIONS = /\.(tiff?|webp|gif|avif|hei[cf]|p[bgpn]m)$/i;

/** Whether a file's name says that it is an image. */
export function isImageName(name: string): boolean {
  return /\.(png|jpe?g|jpe|jfif)$/i.test(name) || STACK_EXTENSIONS.test(name) || FFMPEG_EXTENSIONS.test(name);
}

/** Whether a file's name is that of a format which often holds many frames. */
export function isStackName(name: string): boolean {
  return STACK_EXTENSIONS.test(name);
}

async function decodeWhole(file: InputFile, page?: number): Promise<Samples> {
  return decodeWithSharp(file.path, await readEncodedImage(file), page === undefined ? {} : { page });
}

/** A format whose animations are left to ffmpeg. */
function stillOrVideo(length: number): ImageContents {
  return { length, isVideo: length > 1, decode: (file) => decodeWhole(file) };
}

async function countPages(file: InputFile): Promise<number> {
  return (await readMetadata(file.path, await readEncodedImage(file))).pages ?? 1;
}

async function inspectHeif(file: InputFile): Promise<ImageContents> {
  const { head } = file;
  if (/avis|msf1/.test(head.toString('latin1', 8, head.readUInt32BE(0)))) {
    // The table of sample sizes counts a sequence's frames. It is near the start, unless there are very many.
    const table = head.subarray(0, -12).indexOf('stsz');
    return stillOrVideo(table < 0 ? 2 : Math.max(1, head.readUInt32BE(table + 12)));
  }
  const length = await countPages(file);
  return { length, decode: (opened, index) => decodeWhole(opened, length > 1 ? index : undefined) };
}

/** What an image file holds, known by its content. Nothing, if it is not an image. */
export async function inspectImage(file: InputFile): Promise<ImageContents | undefined> {
  // Naming the formats keeps sharp from taking SVG, which is a program for drawing and may refer to other files.
  const has = (mark: string, offset?: number): boolean => hasMark(file.head, mark, offset);
  if (has(JPEG_MARK)) return { length: 1, decode: decodeJpeg };
  if (has(PNG_MARK)) {
    readPngHeader(file);
    return stillOrVideo(await countPngFrames(file));
  }
  if (TIFF_MARKS.some((mark) => has(mark))) return inspectTiff(file);
  if (isPnm(file.head)) return inspectPnm(file);
  if (has('WEBP', 8)) return isAnimatedWebp(file.head) ? inspectAnimatedWebp(file) : stillOrVideo(1);
  if (has('GIF8')) return stillOrVideo(await countPages(file));
  if (['avi', 'hei', 'mif1'].some((brand) => has(`ftyp${brand}`, 4))) return inspectHeif(file);
  const demuxer = demuxerFor(file);
  return demuxer && { length: 1, decode: (opened) => decodeWithFfmpeg(opened, demuxer) };
}

/** As {@link inspectImage}, but refuses a file that is not an image. */
export async function expectImage(file: InputFile): Promise<ImageContents> {
  const contents = await inspectImage(file);
  if (contents) return contents;
  throw inputError(file.path, 'it is not an image of a known format, such as PNG, JPEG, TIFF, WebP, BMP or PPM');
}

/** Decodes a file that must hold one frame. */
export async function decodeSingle(file: InputFile, onNotice?: (text: string) => void): Promise<Samples> {
  const { length, isCutShort, notice, decode } = await expectImage(file);
  if (length > 1) {
    throw inputError(file.path, `it holds several frames, not one; give it alone to dump or readFrames, as a clip`);
  }
  if (isCutShort) throw inputError(file.path, 'the file is broken or cut short');
  if (notice) onNotice?.(noticeAbout(file.path, notice));
  return decode(file, 0);
}
