import { checkDeclaredSize, inputError } from '../file-errors.js';
import type { Picture } from '../sharp.js';
import { applyRequest, type SourceFrame } from './apply-request.js';
import type { ByteReader } from './byte-reader.js';
import type { ClipFacts, ClipFrame, ClipOptions, FrameRequest, Size } from './clip.js';
import { fromYuv } from './color.js';
import { fullLevels } from './levels.js';
import { RangeMapper, type Samples } from './range.js';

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

interface Header extends Size {
  rate?: number;
  /** Bits a sample. */
  depth: number;
  isLimited: boolean;
  /** The size of each of the two planes that follow the luma plane. A gray stream has none. */
  chroma?: Size;
  frameBytes: number;
}

/** A Y4M file or pipe. */
export interface Y4mSource {
  path: string;
  reader: ByteReader;
  options: ClipOptions;
  facts: ClipFacts;
  /** A file's length. */
  size?: number;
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
  const subsampling = SUBSAMPLING[layout];
  const chroma = subsampling && {
    width: Math.ceil(width / subsampling[0]),
    height: Math.ceil(height / subsampling[1]),
  };
  const samples = width * height * (alpha ? 2 : 1) + (chroma ? 2 * chroma.width * chroma.height : 0);
  const [frames, seconds] = (tag('F') ?? '').split(':').map(Number);
  return {
    width,
    height,
    rate: frames > 0 && seconds > 0 ? frames / seconds : undefined,
    depth: Number(depth),
    isLimited: (tag('XCOLORRANGE=') ?? (chroma ? 'LIMITED' : 'FULL')) !== 'FULL',
    chroma,
    frameBytes: samples * Math.ceil(Number(depth) / 8),
  };
}

/** The memory for one frame, which each frame overwrites. */
class Planes {
  /** The planes that are used. The others are passed over. */
  readonly bytes: Uint8Array;
  readonly luma: Samples;
  private readonly chroma: Samples[] = [];
  private readonly mapped: Uint8Array;

  constructor(header: Header, needsColor: boolean) {
    const { width, height, depth, isLimited, chroma } = header;
    const sizes = chroma && needsColor ? [header, chroma, chroma] : [header];
    const length = sizes.reduce((sum, size) => sum + size.width * size.height, 0);
    const all = depth > 8 ? new Uint16Array(length) : new Uint8Array(length);
    this.bytes = new Uint8Array(all.buffer);
    this.mapped = new Uint8Array(width * height);
    const full = depth > 8 || isLimited ? fullLevels(depth, isLimited) : undefined;
    const data = all.subarray(0, width * height);
    this.luma = { width, height, format: 'gray', data, full, isOrdinary: chroma !== undefined };

    // No colour is the middle of the range, which becomes 128.
    const unit = ((isLimited ? 224 : 255) / 255) * 2 ** (depth - 8);
    const levels = { low: 2 ** (depth - 1) - 128 * unit, high: 2 ** (depth - 1) + 127 * unit };
    for (const [plane, size] of sizes.slice(1).entries()) {
      const start = width * height + plane * size.width * size.height;
      this.chroma.push({
        ...this.luma,
        ...size,
        data: all.subarray(start, start + size.width * size.height),
        full: levels,
      });
    }
  }

  async load(mapper: RangeMapper, index: number): Promise<Picture & { color?: Picture }> {
    const luma = await mapper.toPicture(this.luma, index, this.mapped);
    if (this.chroma.length === 0) return luma;
    // A range that the user gives is for luma alone.
    const chroma = await Promise.all(this.chroma.map((plane) => new RangeMapper('', {}).toPicture(plane)));
    return { ...luma, color: await fromYuv(luma, chroma) };
  }
}

async function* sourceFrames(source: Y4mSource, needsColor: boolean): AsyncGenerator<SourceFrame, void> {
  const { path, reader, options, facts, size } = source;
  const header = parseHeader(path, await reader.line(MAX_LINE));
  const { rate, frameBytes } = header;
  const mapper = new RangeMapper(path, options);
  facts.rate = rate;
  if (size !== undefined) facts.length = Math.floor((size - reader.position) / ('FRAME\n'.length + frameBytes));
  let planes: Planes | undefined;
  for (let index = 0; (await reader.peek(1)).length > 0; index++) {
    const marker = await reader.line(MAX_LINE);
    if (marker?.startsWith(Y4M_MARK)) {
      throw inputError(path, `a second Y4M stream starts at frame ${index}; dump each by itself`);
    }
    if (!marker?.startsWith('FRAME')) throw inputError(path, `it is damaged or cut short at frame ${index}`);
    // A file too short for one frame gets no memory.
    if (facts.length !== 0) planes ??= new Planes(header, needsColor);
    const used = planes?.bytes.length ?? 0;
    if (!planes || !(await reader.take(used, planes.bytes)) || !(await reader.take(frameBytes - used))) {
      throw inputError(path, `it is cut short in frame ${index}`);
    }
    if (!mapper.isSettled) await mapper.settle([planes.luma]);
    facts.range = mapper.levels;
    yield { time: rate && index / rate, duration: rate && 1 / rate, load: planes.load.bind(planes, mapper, index) };
  }
}

/** The frames of a Y4M file or pipe, at full range. */
export function readY4m(source: Y4mSource, request: FrameRequest): AsyncGenerator<ClipFrame, void> {
  const frames = sourceFrames(source, request.format === 'rgb' || request.withColor === true);
  return applyRequest({ path: source.path, facts: source.facts, frames }, request);
}
