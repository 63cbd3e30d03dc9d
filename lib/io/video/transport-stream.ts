import { withInputFile } from '../input-file.js';

const PACKET_BYTES = 188;
/** From one packet to the next: plain, with a time code as on Blu-ray, and with error correction. */
const STRIDES = [188, 192, 204];
const SYNC_BYTE = 0x47;
const SYNC_CHECKS = 4;
const CHUNK_BYTES = 2 ** 20;
const TABLE_ID = 0;

/** Where the packets of an MPEG transport stream lie. */
interface Framing {
  offset: number;
  stride: number;
}

function findFraming(head: Buffer): Framing | undefined {
  for (const stride of STRIDES) {
    for (let offset = 0; offset < stride; offset++) {
      let found = 0;
      while (found < SYNC_CHECKS && head[offset + found * stride] === SYNC_BYTE) found++;
      if (found === SYNC_CHECKS) return { offset, stride };
    }
  }
  return undefined;
}

/** Whether a file is a transport stream that does not end with a packet: it is cut short, or merely padded. */
export function endsOutsidePacket(head: Buffer, size: number): boolean {
  const framing = findFraming(head);
  if (!framing) return false;
  const rest = (size - framing.offset) % framing.stride;
  return rest > 0 && rest < PACKET_BYTES;
}

/** Follows the counters that number the packets of one stream. */
class Continuity {
  private counter?: number;
  private tableCounter?: number;
  private hasNewTable = false;
  private frameStart = 0;
  /** The last packet of a frame is filled up with stuffing, unless the frame fits exactly. */
  private endsFrame = false;

  constructor(private readonly id: number | undefined) {}

  /** How much of the file holds only whole frames, if something is missing at `offset`. */
  wholeBytes(offset: number): number {
    return this.endsFrame ? offset : this.frameStart;
  }

  /** Whether the packet at `bytes[at]`, which is at `offset` in the file, follows the others with nothing lost. */
  follows(bytes: Buffer, at: number, offset: number): boolean {
    const id = bytes.readUInt16BE(at + 1) & 0x1fff;
    const counter = bytes[at + 3] & 0x0f;
    const isNext = (before: number | undefined): boolean => before === undefined || counter === (before + 1) % 16;
    if (id === TABLE_ID) {
      this.hasNewTable ||= !isNext(this.tableCounter);
      this.tableCounter = counter;
    }
    const hasPayload = (bytes[at + 3] & 0x10) > 0;
    if (id !== this.id || !hasPayload) return true;

    const hasError = (bytes[at + 1] & 0x80) > 0;
    const startsFrame = (bytes[at + 1] & 0x40) > 0;
    const fieldLength = bytes[at + 3] & 0x20 ? bytes[at + 4] : -1;
    const flags = fieldLength > 0 ? bytes[at + 5] : 0;
    const [isAnnounced, isKey, hasClock] = [flags & 0x80, flags & 0x40, flags & 0x10].map(Boolean);
    // Where segments were joined, the counter starts again: after tables whose own has jumped, or at a key frame.
    const isJoin = startsFrame && counter <= 1 && (this.hasNewTable || (this.endsFrame && isKey));
    const hasBegun = this.counter !== undefined;
    if (hasBegun && (hasError || !(isNext(this.counter) || isAnnounced || isJoin))) return false;

    if (startsFrame) this.frameStart = offset;
    if (startsFrame || hasBegun) this.counter = counter;
    this.hasNewTable = false;
    this.endsFrame = fieldLength >= (flags === 0 ? 0 : hasClock ? 8 : 2);
    return true;
  }
}

/**
 * If the stream `id` of a transport stream has lost a packet or is cut short, gives the length of the part before the
 * damaged frame. Joins between whole segments and padding are no loss.
 */
export function findLoss(path: string, id: number | undefined, signal?: AbortSignal): Promise<number | undefined> {
  return withInputFile(path, async ({ size, head, read }) => {
    const { stride = PACKET_BYTES } = findFraming(head) ?? {};
    const continuity = new Continuity(id);
    let isInStep = false;
    for (let offset = 0; offset < size && !signal?.aborted; ) {
      const start = offset;
      const bytes = await read(start, Math.min(size - start, CHUNK_BYTES + 2 * stride));
      for (let at = 0; at < Math.min(bytes.length, CHUNK_BYTES); at = offset - start) {
        // After padding, one sync byte may be chance.
        isInStep = bytes[at] === SYNC_BYTE && (isInStep || bytes[at + stride] === SYNC_BYTE);
        if (isInStep && (offset + PACKET_BYTES > size || !continuity.follows(bytes, at, offset))) {
          // ffmpeg would take a length of 0 for no limit.
          return Math.max(1, continuity.wholeBytes(offset));
        }
        offset += isInStep ? stride : 1;
      }
    }
    return undefined;
  });
}
