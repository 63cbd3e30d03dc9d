import type { VideoStream } from './header.js';
import type { InputOptions } from './input.js';
import type { Video } from './job.js';
import { DATA_MISSING, DATA_SKIPPED } from './messages.js';
import { listPackets, type Packet } from './packets.js';
import { findLoss } from './transport-stream.js';

/** What a container shows of a video that may be damaged, and how to open it so that only whole packets are read. */
export interface Inspection extends InputOptions {
  /** Whether the first packets depend on others that came before the recording began. */
  startsBetweenKeys: boolean;
  /** Set if packets are missing: frames with later time stamps are wrong, or follow others that were lost. */
  trustedUntil?: number;
}

/** More packets than a codec reorders. */
const TAIL_PACKETS = 32;
/** An interval this many times the usual one means that a frame is missing. */
const GAP = 1.5;

function usualInterval(packets: readonly Packet[]): number {
  const intervals = packets.slice(1).map(({ dts }, index) => dts - packets[index].dts);
  const known = intervals.filter((interval) => interval > 0).sort((a, b) => a - b);
  return known[known.length >> 1] ?? 0;
}

/** The time up to which no frame is missing, given the last whole packets. */
function completeUntil(tail: readonly Packet[]): number {
  const interval = usualInterval(tail);
  // A lost packet is shown no earlier than it is decoded. Past that, frames count for as long as they leave no gap.
  let until = Math.max(...tail.map(({ dts }) => dts).filter(Number.isFinite));
  const shown = tail.map(({ pts }) => pts).filter((pts) => pts > until);
  for (const pts of shown.sort((a, b) => a - b)) {
    if (pts !== tail[0].pts && pts - until > GAP * interval) break;
    until = pts;
  }
  return until + Math.max(1, interval / 2);
}

/** Reads the whole container of a video, without decoding it, to find where it stops being whole. */
export async function inspect(video: Video, { container, track, id }: VideoStream): Promise<Inspection> {
  const { file, options } = video;
  // ffmpeg takes a join of two transport streams for a loss, and blames a true loss on the wrong packet.
  const isTransportStream = container === 'mpegts';
  const bytes = isTransportStream && !options.allowDamage ? await findLoss(file.path, id, options.signal) : undefined;
  const input = { bytes, dropsCutPacket: !isTransportStream && !options.allowDamage };
  let isCut = isTransportStream ? bytes !== undefined : file.isCutShort;
  let hasSkipped = false;
  const onComplaint = (text: string): void => {
    hasSkipped ||= DATA_SKIPPED.test(text);
    isCut ||= !isTransportStream && DATA_MISSING.test(text);
  };
  let first: Packet | undefined;
  let beforeGap: Packet[] | undefined;
  const tail: Packet[] = [];
  for await (const packet of listPackets(video, { ...input, track, onComplaint })) {
    first ??= packet;
    if (options.allowDamage) break;
    if (!beforeGap && tail.length > 2 && packet.dts - tail[tail.length - 1].dts > GAP * usualInterval(tail))
      beforeGap = [...tail];
    if (tail.push(packet) > TAIL_PACKETS) tail.shift();
  }
  const whole = hasSkipped && beforeGap ? beforeGap : tail;
  const lacksPackets = (isCut || hasSkipped) && !options.allowDamage;
  return {
    ...input,
    startsBetweenKeys: first?.isKey === false,
    trustedUntil: lacksPackets ? completeUntil(whole) : undefined,
  };
}
