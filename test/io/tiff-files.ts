import { deflateSync } from 'node:zlib';
import { bytesOf } from './fixtures.js';

/** A page of a TIFF file. */
export interface TiffPage {
  width: number;
  height: number;
  /** A typed array, or with `bits` the samples to pack. */
  data: ArrayBufferView & ArrayLike<number | bigint>;
  bits?: number;
  /** More tags, or other values for the usual ones. */
  tags?: Record<number, number | string>;
}

/** How to write a TIFF file. */
export interface TiffOptions {
  isBig?: boolean;
  isBigEndian?: boolean;
  deflates?: boolean;
}

function pack({ width, height, data, bits = 0 }: TiffPage): Buffer {
  const rows = Array.from({ length: height }, (_, y) => {
    const row = Array.from({ length: width }, (_, x) => data[y * width + x].toString(2).padStart(bits, '0')).join('');
    return (row.match(/.{1,8}/g) ?? []).map((byte) => Number.parseInt(byte.padEnd(8, '0'), 2));
  });
  return Buffer.from(rows.flat());
}

/** A gray TIFF file in which each page's one strip comes before its directory. */
export function tiffOf(pages: readonly TiffPage[], { isBig, isBigEndian, deflates }: TiffOptions = {}): Buffer {
  const wide = isBig ? 8 : 4;
  const integer = (value: number, size: number): Buffer => {
    const bytes = Buffer.alloc(size);
    bytes.writeUIntLE(value, 0, Math.min(size, 4));
    return isBigEndian ? bytes.reverse() : bytes;
  };
  const version = isBig ? [43, 8, 0] : [42];
  let file = bytesOf(isBigEndian ? 'MM' : 'II', ...version.map((value) => integer(value, 2)));
  for (const page of pages) {
    const { width, height, data, bits, tags } = page;
    const size = data.byteLength / data.length;
    const samples = bits ? pack(page) : Buffer.from(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
    if (isBigEndian && !bits)
      for (let at = 0; at < samples.length; at += size) samples.subarray(at, at + size).reverse();
    const strip = deflates ? deflateSync(samples) : samples;
    const text = bytesOf(String(tags?.[270] ?? ''), '\0');
    const start = file.length + wide;
    const sampleFormat = /^Float/.test(data.constructor.name) ? 3 : /^(Big)?Int/.test(data.constructor.name) ? 2 : 1;
    const usual = { 256: width, 257: height, 258: bits ?? 8 * size, 259: deflates ? 8 : 1, 262: 1, 273: start };
    const entries = Object.entries({ ...usual, 278: height, 279: strip.length, 339: sampleFormat, ...tags }).map(
      ([tag, value]) =>
        typeof value === 'string'
          ? bytesOf(integer(+tag, 2), integer(2, 2), integer(text.length, wide), integer(start + strip.length, wide))
          : bytesOf(integer(+tag, 2), integer(4, 2), integer(1, wide), integer(value, 4), Buffer.alloc(wide - 4)),
    );
    const link = integer(start + strip.length + text.length, wide);
    file = Buffer.concat([file, link, strip, text, integer(entries.length, isBig ? 8 : 2), ...entries]);
  }
  return Buffer.concat([file, integer(0, wide)]);
}
