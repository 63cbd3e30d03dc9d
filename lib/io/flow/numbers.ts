import { endianness } from 'node:os';

const HOST_IS_LITTLE_ENDIAN = endianness() === 'LE';

/** Whether a vector is known. Middlebury's files mark an unknown one with a component past 1e9. */
function isKnown(x: number, y: number): boolean {
  return Math.abs(x) <= 1e9 && Math.abs(y) <= 1e9;
}

/** Sets both components of each unknown vector to NaN, in place. */
export function markUnknown(vectors: Float32Array): Float32Array {
  for (let i = 0; i < vectors.length; i += 2) {
    if (isKnown(vectors[i], vectors[i + 1])) continue;
    vectors[i] = Number.NaN;
    vectors[i + 1] = Number.NaN;
  }
  return vectors;
}

function swap(bytes: Buffer, itemBytes: number): Buffer {
  if (itemBytes === 1) return bytes;
  if (itemBytes === 2) return bytes.swap16();
  return itemBytes === 4 ? bytes.swap32() : bytes.swap64();
}

/** Puts numbers of `itemBytes` each into the host's byte order, in place. `bytes` must own its memory. */
export function toHostOrder(bytes: Buffer, itemBytes: number, littleEndian: boolean): ArrayBufferLike {
  return (littleEndian === HOST_IS_LITTLE_ENDIAN ? bytes : swap(bytes, itemBytes)).buffer;
}

/** An array's bytes in little-endian order: on most hosts a view, not a copy. */
export function littleEndianBytes(array: Float32Array | Uint8Array | Uint16Array | Uint32Array): Buffer {
  const bytes = Buffer.from(array.buffer, array.byteOffset, array.byteLength);
  return HOST_IS_LITTLE_ENDIAN ? bytes : swap(Buffer.from(bytes), array.BYTES_PER_ELEMENT);
}
