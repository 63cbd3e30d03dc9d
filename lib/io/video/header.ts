import type { Size } from '../frames/clip.js';

/** How a video stores its pixels. */
export interface PixelLayout {
  /** Bits a sample. */
  depth: number;
  isGray: boolean;
  /** Whether black and white are 16 and 235, scaled to the depth. */
  isLimited: boolean;
  /** ffmpeg's name for the format, if luma is a plane that can be taken as it is. */
  planarYuv?: string;
}

/** What ffmpeg says of a video stream on opening its file. The size is that of the upright picture. */
export interface VideoStream extends Size {
  /** ffmpeg's name for the container. */
  container: string;
  codec: string;
  /** Its place among the file's video streams, leaving out cover art. */
  track: number;
  /** The container's number for it. */
  id?: number;
  pixels: PixelLayout;
  /** Frames a second. */
  rate?: number;
  /** An estimate of how many frames it has. */
  length?: number;
}

const INPUT = /^Input #\d+, (\S+), from /;
const DURATION = /^ {2}Duration: (\d+):(\d+):([\d.]+)/;
const STREAM = /^ +Stream #\d+:\d+(?:\[0x(\w+)\])?(?:\(\w*\))?: (\w+): (\w*)(.*)/;
const PICTURE = /, (\w+)(?:\(([^)]*)\))?, (\d+)x(\d+)/;
const QUARTER_TURN = /^ +display ?matrix: rotation of -?(90|270)\.00 /i;
const PLANAR_YUV = /^yuv(j|a)?4[0-4]{2}p(?:(9|10|12|14|16)[lb]e)?$/;
const DEEP_GRAY = /^gray(9|10|12|14)[lb]e$/;
const DEEP = /(9|1[0246]|32|36|48|64)[lb]e$/;

/** `details` is what ffmpeg puts in brackets after the format's name. */
export function pixelLayout(name: string, details = ''): PixelLayout {
  const planar = PLANAR_YUV.exec(name);
  if (planar) {
    const isLimited = planar[1] !== 'j' && !/\bpc\b/.test(details);
    return { depth: Number(planar[2] ?? 8), isGray: false, isLimited, planarYuv: name };
  }
  const depth = Number(DEEP_GRAY.exec(name)?.[1] ?? (DEEP.test(name) ? 16 : 8));
  return { depth, isGray: /^(gray|ya)/.test(name), isLimited: false };
}

function parseRate(text: string): number | undefined {
  const [, digits, thousands] = /, ([\d.]+)(k?) (?:fps|tbr)/.exec(text) ?? [];
  const rate = Number(digits) * (thousands ? 1000 : 1);
  // ffmpeg prints two decimals, which is too few for rates such as 24000/1001.
  const ntscRate = Math.round(rate) / 1.001;
  return rate > 20 && Math.abs(rate - ntscRate) < 0.006 ? ntscRate : rate || undefined;
}

/** Collects the video streams of each input from the lines that ffmpeg prints on opening it. */
export class HeaderReader {
  /** For each input that has been opened so far. */
  readonly inputs: VideoStream[][] = [];
  /** Whether ffmpeg has opened them all, and gone on to its work. */
  isComplete = false;
  private container = '';
  private seconds?: number;
  private stream?: VideoStream;

  /** Takes in a line. */
  add(text: string): void {
    this.isComplete ||= text.startsWith('Stream mapping:');
    if (this.isComplete) return;
    const input = INPUT.exec(text);
    if (input) {
      this.inputs.push([]);
      this.container = input[1];
      this.seconds = undefined;
    }
    const clock = DURATION.exec(text)?.slice(1).map(Number);
    if (clock) this.seconds = clock[0] * 3600 + clock[1] * 60 + clock[2];
    const stream = STREAM.exec(text);
    if (stream) this.addStream(stream);
    if (this.stream && QUARTER_TURN.test(text)) {
      [this.stream.width, this.stream.height] = [this.stream.height, this.stream.width];
    }
  }

  private addStream([, id, type, codec, details]: RegExpExecArray): void {
    const streams = this.inputs.at(-1);
    this.stream = undefined;
    if (!streams || type !== 'Video' || details.includes('(attached pic)')) return;
    const [, format = '', notes, width = 0, height = 0] = PICTURE.exec(details) ?? [];
    const rate = parseRate(details);
    this.stream = {
      container: this.container,
      codec,
      track: streams.length,
      id: id ? Number.parseInt(id, 16) : undefined,
      width: Number(width),
      height: Number(height),
      pixels: pixelLayout(format, notes),
      rate,
      length: rate && this.seconds ? Math.round(rate * this.seconds) : undefined,
    };
    streams.push(this.stream);
  }
}
