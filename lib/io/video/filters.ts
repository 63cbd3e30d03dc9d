import type { FrameRequest, Size } from '../frames/clip.js';
import type { Resize } from '../frames/resize.js';
import { isByTime, TIME_TOLERANCE } from '../frames/selection.js';
import { noteLabel } from './decoder-log.js';
import type { PixelLayout } from './header.js';
import type { Seek } from './seek.js';

/** The unit of the time stamps in the log, as a share of a second. */
export const STAMPS_A_SECOND = 1e9;

/** How a frame comes down the pipe. */
export interface PipeFormat {
  /** `stack` is four gray pictures, one below the other: luma, red, green and blue. */
  kind: 'gray' | 'rgb' | 'stack';
  /** Bits a sample. More than 8 take two bytes, and are reduced by us: ffmpeg would add a dither that stands still. */
  depth: number;
}

/** One input of a filter graph. */
export interface GraphInput {
  track: number;
  pixels: PixelLayout;
  request: FrameRequest;
  /** The frames to send, as an expression. Left out, all are sent. */
  selection?: string;
}

/** How the frames for a request come down the pipe. */
export function pipeFormat({ depth, isGray }: PixelLayout, { format, withColor }: FrameRequest): PipeFormat {
  if (isGray) return { kind: 'gray', depth };
  return format === 'rgb' ? { kind: 'rgb', depth: 8 } : { kind: withColor ? 'stack' : 'gray', depth };
}

/**
 * An expression that holds for the frames of a selection, or nothing if that is all of them. With `fps` it holds for a
 * few more, since ffmpeg cannot look at the next frame's time. The reader has the last word, and notices a missing frame.
 */
export function selectionExpression(request: FrameRequest, seek?: Seek | null): string | undefined {
  const { start, step, frames, fps, from = 0, to } = request;
  const time = `(T-${seek ? `(${seek.stamps[0] / STAMPS_A_SECOND})` : 'STARTT'})`;
  const conditions: string[] = [];
  if (seek) conditions.push(`gte(T,${seek.stamps[seek.index] / STAMPS_A_SECOND - TIME_TOLERANCE})`);
  else if (start > 0) conditions.push(`gte(N,${start})`);
  if (from > 0) conditions.push(`gte(${time},${from - TIME_TOLERANCE})`);
  if (fps !== undefined) {
    const tickAt = (intervals: number): string => `floor((${time}+(${intervals})*(T-PREV_INT)-${from})*${fps})`;
    const isFirst = `eq(N,0)+lt(${time}-(T-PREV_INT),${from})`;
    conditions.push(`(${isFirst}+gt(${tickAt(1)},${tickAt(-0.5)}))`);
  } else if (step > 1) {
    // Variable 0 counts the frames that meet the other conditions.
    conditions.splice(0, Infinity, `if(${conditions.join('*') || 1},not(mod(st(0,ld(0)+1)-1,${step})))`);
  }
  if (!isByTime(request) && !seek && start + step * frames < 2 ** 31) conditions.push(`lt(N,${start + step * frames})`);
  if (conditions.length === 0) return undefined;
  // A frame past the end tells the reader to stop.
  return conditions.join('*') + (to === undefined ? '' : `+gt(${time},${to})`);
}

/** The arithmetic of `targetSize`, so that ffmpeg can start before the size is known. */
function scaleFilter({ width, height, shortSide }: Resize): string {
  const factor = shortSide ? `${shortSide}/min(iw,ih)` : width ? `${width}/iw` : `${height}/ih`;
  const scaled = (side: string): string => `'max(1,round(${side}*(${factor})))'`;
  // The filter widens with the reduction, so it does not alias.
  return `scale=${width ?? scaled('iw')}:${height ?? scaled('ih')}:flags=bilinear`;
}

/** Whether the frames of two inputs can follow each other in one graph. */
export function canFollow(a: GraphInput, b: GraphInput): boolean {
  const [first, second] = [a, b].map(({ pixels, request }) => pipeFormat(pixels, request));
  return first.kind === second.kind && first.depth === second.depth;
}

/** Filters that lead to gray and leave the luma's range as it is stored, since ffmpeg is slow to expand it. */
function lumaFilters({ pixels }: GraphInput, [scale]: readonly string[]): string[] {
  if (!pixels.planarYuv) return scale ? [scale] : [];
  const yuv = `format=${pixels.planarYuv}`;
  // Scaling straight to gray saves a copy of the whole plane.
  if (scale && pixels.depth === 8) return [yuv, `${scale}:in_range=pc:out_range=pc`];
  return [yuv, 'extractplanes=y', ...(scale ? [scale] : [])];
}

function pictureFilters(input: GraphInput, number: number): string[] {
  const { pixels, request } = input;
  const { kind, depth } = pipeFormat(pixels, request);
  const scale = request.resize ? [scaleFilter(request.resize)] : [];
  const rgb = [...scale, 'format=rgb24'];
  if (kind === 'rgb') return rgb;

  const bits = depth > 8 ? `${depth}le` : '';
  const gray = [...lumaFilters(input, scale), `format=gray${bits}`];
  if (kind === 'gray') return gray;

  const color = [...(depth > 8 ? scale : rgb), `format=gbrp${bits}`, 'extractplanes=r+g+b'];
  const [a, c, y, r, g, b] = [...'acyrgb'].map((name) => `[${name}${number}]`);
  return [`split${a}${c};${a}${gray}${y};${c}${color}${r}${g}${b};${y}${r}${g}${b}vstack=4`];
}

function noteFilters(label: number): string[] {
  return [`setsar=${label}:max=${label}`, 'showinfo=checksum=0'];
}

function inputFilters(input: GraphInput, number: number): string[] {
  const { selection } = input;
  return [
    // showinfo would print side data byte by byte.
    ...['sidedata=delete', `settb=1/${STAMPS_A_SECOND}`, ...noteFilters(noteLabel(number, 'decoded'))],
    ...(selection
      ? [`setpts='if(${selection},N,-1)'`, "select='gte(pts,0)'", ...noteFilters(noteLabel(number, 'sent'))]
      : []),
    // Even stamps keep the later filters from repeating or dropping a frame.
    ...['settb=1', 'setpts=N', ...pictureFilters(input, number)],
  ];
}

/** A graph that sends the frames of each input in turn. Where their sizes differ, `canvas` holds the largest. */
export function filterGraph(inputs: readonly GraphInput[], canvas?: Size): string {
  const chains = inputs.map((input, number) => `[${number}:V:${input.track}]${inputFilters(input, number)}`);
  if (inputs.length === 1) return chains[0];

  const pad = canvas ? [`pad=${canvas.width}:${canvas.height}`] : [];
  // The first frame of each input carries its number, which is logged as the frame leaves the graph.
  const marked = chains.map((chain, number) => {
    return `${[chain, ...pad, 'setsar=1', `metadata=add:input:${number}:enable='eq(n,0)'`]}[v${number}];`;
  });
  const links = inputs.map((_, number) => `[v${number}]`);
  return [...marked, ...links, `concat=${inputs.length},metadata=print:input`].join('');
}
