import type { Selection } from '../frames/clip.js';
import { TIME_TOLERANCE } from '../frames/selection.js';
import { STAMPS_A_SECOND } from './filters.js';
import type { VideoStream } from './header.js';
import type { Video } from './job.js';
import { DATA_MISSING, DATA_SKIPPED } from './messages.js';
import { listPackets, type Packet } from './packets.js';

/** A late start of decoding. */
export interface Seek {
  /** The first frame that may be needed. */
  index: number;
  /** The time stamps of the frames up to that one, in nanoseconds. */
  stamps: number[];
  /** The time to ask ffmpeg for, in seconds. It starts at the key frame before. */
  seconds: number;
}

/** Codecs in which a packet of an MP4 or Matroska file is exactly one frame. VP8 and MPEG-4 have packets with none. */
const COUNTABLE_CODECS = new Set(['h264', 'hevc', 'vp9', 'av1', 'mjpeg', 'prores', 'dnxhd', 'ffv1']);
/** Twice the most frames by which a codec may reorder them. */
const REORDER_MARGIN = 32;
/** Decoding this many pixels takes about as long as the start of the ffmpeg that lists the packets. */
const WORTHWHILE_PIXELS = 5e7;

/** In some containers ffmpeg seeks up to so many seconds earlier than it is asked to. */
const SEEK_SLACK = 0.15;

/** Whether a seek may be possible for a selection, and would save time. */
export function isWorthSeeking(
  { container, codec, width, height, rate = 0 }: VideoStream,
  { start, from = 0 }: Selection,
): boolean {
  const isCountable = /^(mov|matroska),/.test(container) && COUNTABLE_CODECS.has(codec);
  return isCountable && Math.max(start, from * rate) * width * height >= WORTHWHILE_PIXELS;
}

/** Finds the time stamp of a selection's first frame by counting packets. Null if that may not give the true count. */
export async function planSeek(video: Video, track: number, { start, from = 0 }: Selection): Promise<Seek | null> {
  let isWhole = true;
  const onComplaint = (text: string): void => {
    isWhole &&= !DATA_MISSING.test(text) && !DATA_SKIPPED.test(text);
  };
  const stamps: number[] = [];
  const keyStamps: number[] = [];
  const isLateEnough = (stamp: number, index: number): boolean =>
    index >= start && (stamp - stamps[0]) / STAMPS_A_SECOND >= from - TIME_TOLERANCE;
  let first: Packet | undefined;
  let margin = REORDER_MARGIN;
  for await (const packet of listPackets(video, { track, keepsStamps: true, onComplaint })) {
    first ??= packet;
    // A decoder may drop frames that come before the first key frame.
    if (!first.isKey || !(packet.pts >= first.pts)) return null;
    if (packet.isKey) keyStamps.push(packet.pts);
    if (packet.isHidden) continue;
    if (isLateEnough(packet.pts, stamps.push(packet.pts) - 1) && --margin === 0) break;
  }
  stamps.sort((a, b) => a - b);
  const found = stamps.findIndex(isLateEnough);
  const index = found < 0 ? stamps.length - 1 : found;
  const areDistinct = stamps.every((stamp, at) => stamp !== stamps[at - 1]);
  if (!isWhole || !areDistinct || index <= 0) return null;
  // The frame's own time may lead to the next key frame, which is stored before the frames that are shown just before it.
  const key = keyStamps.findLast((stamp) => stamp <= stamps[index]) ?? stamps[0];
  const seconds = Math.min(key / STAMPS_A_SECOND + SEEK_SLACK, stamps[index] / STAMPS_A_SECOND);
  return { index, stamps: stamps.slice(0, index + 1), seconds };
}
