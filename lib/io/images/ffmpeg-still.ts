import { buffer } from 'node:stream/consumers';
import { MAX_FRAME_PIXELS } from '../../field/frame.js';
import { type LogLine, startFfmpeg } from '../ffmpeg.js';
import { inputError } from '../file-errors.js';
import type { Samples } from '../frames/range.js';
import { hasMark, type InputFile, readEncodedImage, withInput } from '../input-file.js';
import type { Picture } from '../sharp.js';
import { SAMPLE_TYPES, viewSamples } from './decode.js';
import { inspectPnm } from './pnm.js';

/** The extensions of the images that ffmpeg decodes for us. */
export const FFMPEG_EXTENSIONS = /\.(bmp|dib|tga|dpx|exr|jp2|j2k|jxl|pam|qoi)$/i;

const DEMUXERS: readonly [mark: string, demuxer: string][] = [
  ['BM', 'bmp_pipe'],
  ['SDPX', 'dpx_pipe'],
  ['XPDS', 'dpx_pipe'],
  ['v/1\x01', 'exr_pipe'],
  ['\0\0\0\x0cjP  ', 'j2k_pipe'],
  ['\xff\x4f\xff\x51', 'j2k_pipe'],
  ['\0\0\0\x0cJXL ', 'jpegxl_pipe'],
  ['\xff\x0a', 'jpegxl_pipe'],
  ['P7\n', 'pam_pipe'],
  ['qoif', 'qoi_pipe'],
];

/** The demuxer and its options, if ffmpeg is to decode the image. */
export function demuxerFor({ path, head }: InputFile): string[] | undefined {
  // A TGA file has no mark to know it by. Without the option, "%d" in the name would be a pattern.
  if (FFMPEG_EXTENSIONS.test(path) && !hasMark(head, 'BM')) return ['image2', '-pattern_type', 'none'];
  return DEMUXERS.find(([mark]) => hasMark(head, mark))?.slice(1);
}

/** What ffmpeg writes for the image, and the pixel format that it found in it. */
async function convert(
  file: InputFile,
  demuxer: readonly string[],
  output: readonly string[],
): Promise<{ bytes: Buffer; storedAs: string }> {
  const input = file.isInMemory ? await readEncodedImage(file) : undefined;
  const args = (url: string): string[] => [
    ...['-protocol_whitelist', input ? 'pipe' : 'file', '-max_pixels', String(MAX_FRAME_PIXELS)],
    ...['-f', ...demuxer, ...(input ? ['-frame_size', String(input.length), '-i', 'pipe:0'] : ['-i', url])],
    ...['-frames:v', '1', ...output, 'pipe:1'],
  ];
  let storedAs = '';
  const onLog = ({ text }: LogLine): void => {
    storedAs ||= /Stream #0:0.*?: Video: [^,]*, (\w+)/.exec(text)?.[1] ?? '';
  };
  const ffmpeg = await startFfmpeg({ path: file.path, mode: 'r', args, onLog });
  ffmpeg.child.stdin.end(input);
  const bytes = await buffer(ffmpeg.child.stdout);
  const failure = (await ffmpeg.ended) ?? ffmpeg.firstError();
  if (!failure && bytes.length > 0) return { bytes, storedAs };
  throw inputError(
    file.path,
    `the image is broken, cut short or of an unsupported kind${failure ? ` (${failure})` : ''}`,
  );
}

/** The pixel format that keeps the samples of a deep image, and their range. Of colour floats, green comes first. */
function deepFormatOf(storedAs: string): { pixelFormat: string; type: 'float' | 'ushort'; bits?: number } | undefined {
  const [, planes] = /^(gray|gbra?p)f(?:16|32)/.exec(storedAs) ?? [];
  if (planes) return { pixelFormat: `${planes}f32le`, type: 'float' };
  const [, bits] = /^(?:gray|ya)(1\d)/.exec(storedAs) ?? [];
  if (bits) return { pixelFormat: `gray${bits}le`, type: 'ushort', bits: Number(bits) };
  return /^(rgb48|rgba64|gbra?p16)/.test(storedAs) ? { pixelFormat: 'rgb48le', type: 'ushort' } : undefined;
}

/** Whether a PAM file goes on with a second image, which ffmpeg would pass over. */
async function hasSecondPam({ head, size, read }: InputFile): Promise<boolean> {
  const header = /^P7\n.*?ENDHDR\n/s.exec(head.toString('latin1'))?.[0] ?? '';
  const [width, height, depth, white] = ['WIDTH', 'HEIGHT', 'DEPTH', 'MAXVAL'].map((name) =>
    Number(new RegExp(`^${name} +(\\d+)`, 'm').exec(header)?.[1]),
  );
  const end = header.length + width * height * depth * (white > 255 ? 2 : 1);
  return end + 2 <= size && hasMark(await read(end, 2), 'P7');
}

/** Decodes an image with ffmpeg: as rgb, and once more as it is stored if that is deeper than a photograph. */
export async function decodeWithFfmpeg(file: InputFile, demuxer: readonly string[]): Promise<Samples> {
  if (await hasSecondPam(file)) throw inputError(file.path, 'it holds several images; save them as PGM, PPM or TIFF');
  const { bytes, storedAs } = await convert(file, demuxer, ['-pix_fmt', 'rgb24', '-c:v', 'ppm', '-f', 'image2pipe']);
  const { width, height, data } = await withInput('image', bytes, async (ppm) => {
    const named = { ...ppm, path: file.path };
    return (await inspectPnm(named)).decode(named, 0);
  });
  const picture: Picture = { width, height, data: data as Uint8Array, format: 'rgb' };
  const deep = deepFormatOf(storedAs);
  if (!deep) return picture;

  const stored = await convert(file, demuxer, ['-pix_fmt', deep.pixelFormat, '-f', 'rawvideo']);
  const format = deep.pixelFormat === 'rgb48le' ? 'rgb' : 'gray';
  const type = SAMPLE_TYPES[deep.type];
  return {
    ...{ width, height, format },
    data: viewSamples(new Uint8Array(stored.bytes), type).subarray(0, width * height * (format === 'rgb' ? 3 : 1)),
    full: deep.bits ? { low: 0, high: 2 ** deep.bits - 1 } : type.full,
    atFullRange: async () => picture,
  };
}
