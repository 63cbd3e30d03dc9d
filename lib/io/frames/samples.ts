/** A table from each sample of up to `bits` bits to 8 bits, with `black` as 0 and `white` as 255. */
export function levelTable(bits: 8 | 16, black: number, white: number): Uint8ClampedArray {
  return new Uint8ClampedArray(2 ** bits).map((_, sample) => Math.round(((sample - black) * 255) / (white - black)));
}

/** Maps one-byte samples through `table`, in place. */
export function mapBytes(samples: Uint8Array, table: Uint8ClampedArray): Uint8Array {
  for (let i = 0; i < samples.length; i++) samples[i] = table[samples[i]];
  return samples;
}

/** Maps two-byte samples through `table`, in place. The result is the first half of `bytes`. */
export function mapWords(bytes: Uint8Array, table: Uint8ClampedArray, littleEndian: boolean): Uint8Array {
  const count = bytes.length / 2;
  const low = littleEndian ? 0 : 1;
  for (let i = 0; i < count; i++) bytes[i] = table[bytes[2 * i + low] | (bytes[2 * i + 1 - low] << 8)];
  return bytes.subarray(0, count);
}
