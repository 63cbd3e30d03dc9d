import { checkDeclaredSize, inputError } from '../file-errors.js';
import type { Picture } from '../sharp.js';
import type { ByteReader } from './byte-reader.js';
import type { ClipFacts } from './clip.js';
import { levelTable, mapBytes, mapWords } from './samples.js';

/** The first bytes of a Y4M stream. */
export const Y4M_MARK = 'YUV4MPEG2';

const MAX_LINE = 4096;
const COLOR_SPACE = /^(mono|411|420|422|440|444)(?:jpeg|mpeg2|paldv|(alpha)|p?(8|9|1[0-6]))?$/;
const SUBSAMPLING: Readonly<Record<string, [x: number, y: number]>> = {
  411: [4, 1],
  420: [2, 2],
  422: [2, 1],
  440: [1, 2],
  444: [1, 1],
};

interface Header {
  width: number;
  height: number;
  rate?: number;
  sampleBytes: number;
  /** The bytes of the planes that follow the luma plane. */
  otherBytes: number;
  /** From luma samples to full-range bytes, unless they are that already. */
  table?: Uint8ClampedArray;
}

function parseHeader(path: string, line: string | undefined): Header {
  if (!line?.startsWith(`${Y4M_MARK} `)) throw inputError(path, 'its Y4M header is broken or cut short');
  const words = line.trim().split(' ').slice(1);
  const tag = (name: string): string | undefined => words.find((word) => word.startsWith(name))?.slice(name.length);
  const sides = [tag('W') ?? '', tag('H') ?? ''];
  if (!sides.every((side) => /^\d+$/.test(side))) throw inputError(path, 'its Y4M header lacks a width or a height');
  const [width, height] = sides.map(Number);
  checkDeclaredSize(path, width, height);

  const colorSpace = tag('C') ?? tag('XYSCSS=')?.toLowerCase() ?? '420';
  const [, layout, alpha, depth = '8'] = COLOR_SPACE.exec(colorSpace) ?? [];
  if (!layout) throw inputError(path, `its Y4M colour space "${colorSpace.slice(0, 20)}" is unknown`);
  const bits = Number(depth);
  const chroma = SUBSAMPLING[layout];
  const chromaSamples = chroma ? 2 * Math.ceil(width / chroma[0]) * Math.ceil(height / chroma[1]) : 0;
  const sampleBytes = bits > 8 ? 2 : 1;

  const range = tag('XCOLORRANGE=') ?? (layout === 'mono' ? 'FULL' : 'LIMITED');
  const [black, white] = range === 'FULL' ? [0, 2 ** bits - 1] : [16 << (bits - 8), 235 << (bits - 8)];
  const [frames, seconds] = (tag('F') ?? '').split(':').map(Number);
  return {
    width,
    height,
    rate: frames > 0 && seconds > 0 ? frames / seconds : undefined,
    sampleBytes,
    otherBytes: sampleBytes * (chromaSamples + (alpha ? width * height : 0)),
    table: white === 255 ? undefined : levelTable(bits > 8 ? 16 : 8, black, white),
  };
}

/** The luma of each frame of a Y4M stream, at full range, in one reused buffer. `size` is a file's length. */
export async function* decodeY4m(
  path: string,
  reader: ByteReader,
  facts: ClipFacts,
  size?: number,
): AsyncGenerator<Picture, void> {
  const { width, height, rate, sampleBytes, otherBytes, table } = parseHeader(path, await reader.line(MAX_LINE));
  const lumaBytes = width * height * sampleBytes;
  facts.rate = rate;
  if (size !== undefined) facts.length = Math.floor(size / ('FRAME\n'.length + lumaBytes + otherBytes));
  let luma: Uint8Array | undefined;
  for (let index = 0; (await reader.peek(1)).length > 0; index++) {
    const marker = await reader.line(MAX_LINE);
    if (marker?.startsWith(Y4M_MARK)) {
      throw inputError(path, `a second Y4M stream starts at frame ${index}; dump each by itself`);
    }
    if (!marker?.startsWith('FRAME')) throw inputError(path, `it is damaged or cut short at frame ${index}`);
    // A file too short for one frame gets no memory.
    if (facts.length !== 0) luma ??= new Uint8Array(lumaBytes);
    if (!luma || !(await reader.take(lumaBytes, luma)) || !(await reader.take(otherBytes))) {
      throw inputError(path, `it is cut short in frame ${index}`);
    }
    const data = !table ? luma : sampleBytes === 2 ? mapWords(luma, table, true) : mapBytes(luma, table);
    yield { width, height, data, format: 'gray' };
  }
}
