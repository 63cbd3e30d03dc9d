import { createInterface } from 'node:readline';
import { startFfmpeg } from '../ffmpeg.js';
import { reading } from '../file-errors.js';
import { STAMPS_A_SECOND } from './filters.js';
import { type InputOptions, inputArguments } from './input.js';
import type { Video } from './job.js';

/** A compressed frame, as the container lists it. Times are in nanoseconds, and NaN where it has none. */
export interface Packet {
  /** When it is shown. */
  pts: number;
  /** When it is decoded. */
  dts: number;
  isKey: boolean;
  /** Whether it is decoded only for the sake of later frames, as before the start of an edit list. */
  isHidden: boolean;
}

/** What to list. */
export interface ListOptions extends InputOptions {
  track: number;
  /** Hears ffmpeg's warnings and errors. */
  onComplaint?(text: string): void;
}

const TIME_BASE = /^#tb 0: (\d+)\/(\d+)/;
const PACKET = /^0, *(-?\d+), *(-?\d+),[^F]*(?:F=0x(\w+))?/;
const KEY_FLAG = 1;
const DISCARD_FLAG = 4;

/** The packets of a video in the order of decoding, as far as ffmpeg can read them. Nothing is decoded. */
export async function* listPackets({ file, options }: Video, list: ListOptions): AsyncGenerator<Packet, void> {
  const { path } = file;
  const copy = [
    '-map',
    `0:V:${list.track}`,
    '-c',
    'copy',
    '-copyinkf',
    '-map_metadata',
    '-1',
    '-f',
    'framecrc',
    'pipe:1',
  ];
  const ffmpeg = await reading(path, () =>
    startFfmpeg({
      path,
      mode: 'r',
      args: (url) => [...inputArguments(url, list), ...copy],
      onLog: ({ level, text }) => level !== 'info' && list.onComplaint?.(text),
    }),
  );
  let unit = Number.NaN;
  const stampOf = (text: string): number =>
    Number.isSafeInteger(Number(text)) ? Math.round(Number(text) * unit) : Number.NaN;
  try {
    for await (const line of createInterface({ input: ffmpeg.child.stdout, signal: options.signal })) {
      const base = TIME_BASE.exec(line);
      if (base) unit = (STAMPS_A_SECOND * Number(base[1])) / Number(base[2]);
      const [, dts, pts, hex] = PACKET.exec(line) ?? [];
      if (dts === undefined) continue;
      const flags = hex ? Number.parseInt(hex, 16) : KEY_FLAG;
      yield {
        pts: stampOf(pts),
        dts: stampOf(dts),
        isKey: (flags & KEY_FLAG) > 0,
        isHidden: (flags & DISCARD_FLAG) > 0,
      };
    }
    options.signal?.throwIfAborted();
    await ffmpeg.ended;
  } finally {
    await ffmpeg.stop();
  }
}

/** How many frames a track has, counting no further than `limit`. */
export async function countFrames(video: Video, track: number, limit = Infinity): Promise<number> {
  let count = 0;
  for await (const { isHidden } of listPackets(video, { track })) {
    if (!isHidden && ++count === limit) break;
  }
  return count;
}
