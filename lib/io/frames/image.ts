import { FlowError } from '../../errors.js';
import { checkDeclaredSize, describeCause, inputError } from '../file-errors.js';
import { hasMark, type InputFile, readEncodedImage, withInputFile } from '../input-file.js';
import { expectPath, type FilePath } from '../paths.js';
import { PNG_MARK, readPngHeader } from '../png-header.js';
import { openPicture, type Picture, toPicture } from '../sharp.js';
import { decodePnm, isPnm } from './pnm.js';
import { decodeVideo } from './video.js';

// Naming the formats keeps sharp from taking SVG, which is a program for drawing and may refer to other files.
const SHARP_MARKS: readonly [mark: string, offset?: number][] = [
  [PNG_MARK],
  ['\xff\xd8\xff'],
  ['GIF8'],
  ['WEBP', 8],
  ['II*\0'],
  ['MM\0*'],
  ['II+\0'],
  ['MM\0+'],
  ['ftypavi', 4],
  ['ftyphei', 4],
  ['ftypmif1', 4],
];

const FFMPEG_EXTENSIONS = /\.(bmp|dib|tga|dpx|exr|jp2|j2k|jxl|pam|qoi)$/i;

/** Whether a file's name says that it is an image. */
export function isImageName(name: string): boolean {
  return /\.(png|jpe?g|jpe|jfif|webp|tiff?|gif|avif|hei[cf]|p[bgpn]m)$/i.test(name) || FFMPEG_EXTENSIONS.test(name);
}

async function decodeWithFfmpeg({ path, head }: InputFile): Promise<Picture> {
  // A TGA file has no mark to know it by. Any demuxer but these could take "%d" in the name for a pattern.
  const demuxer = hasMark(head, 'BM') ? ['bmp_pipe'] : ['image2', '-pattern_type', 'none'];
  for await (const picture of decodeVideo(path, { format: 'rgb', demuxer })) return picture;
  throw inputError(path, 'the image is broken or cut short');
}

async function decodeWithSharp(file: InputFile): Promise<Picture> {
  if (hasMark(file.head, PNG_MARK)) readPngHeader(file);
  // Flow is about samples, not looks, so a colour profile is ignored. The size is checked below, before decoding.
  const options = { autoOrient: true, ignoreIcc: true, failOn: 'error', limitInputPixels: false } as const;
  const pipeline = await openPicture(await readEncodedImage(file), options);
  try {
    const { width, height, channels, depth } = await pipeline.metadata();
    checkDeclaredSize(file.path, width, height);
    // sharp takes floats to run from 0 to 1 in colour, but from 0 to 255 in gray.
    const isFloatGray = channels === 1 && (depth === 'float' || depth === 'double');
    if (isFloatGray && (await pipeline.stats()).channels[0].max < 2) pipeline.linear(255, 0.5);
    return await toPicture(pipeline.removeAlpha().toColourspace(channels <= 2 ? 'b-w' : 'srgb'));
  } catch (error) {
    if (error instanceof FlowError) throw error;
    throw inputError(
      file.path,
      `the image is broken, cut short or of an unsupported kind: ${describeCause(error)}`,
      error,
    );
  }
}

/**
 * Reads an image as an 8-bit gray or rgb frame: PNG, JPEG, WebP, TIFF, GIF, AVIF, PPM, PGM or PBM, known by its
 * content. BMP, TGA, DPX, OpenEXR, JPEG 2000, JPEG XL, PAM and QOI need ffmpeg. EXIF orientation is applied;
 * alpha and colour profiles are ignored.
 */
export async function readFrame(path: FilePath): Promise<Picture> {
  return withInputFile(expectPath('path', path), (file) => {
    if (isPnm(file.head)) return decodePnm(file);
    if (SHARP_MARKS.some(([mark, offset]) => hasMark(file.head, mark, offset))) return decodeWithSharp(file);
    if (hasMark(file.head, 'BM') || FFMPEG_EXTENSIONS.test(file.path)) return decodeWithFfmpeg(file);
    throw inputError(file.path, 'it is not an image of a known format, such as PNG, JPEG, TIFF, WebP, BMP or PPM');
  });
}
