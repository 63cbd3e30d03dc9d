import { promisify } from 'node:util';
import { constants, crc32, deflate } from 'node:zlib';
import { PNG_MARK } from './png-header.js';

/** The pixels of a PNG. */
export interface PngLayout {
  bits: 8 | 16;
  channels: 1 | 3;
}

const COLOR_TYPES = { 1: 0, 3: 2 } as const;

function bigEndian(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

function chunk(type: string, data: Buffer): Buffer[] {
  return [Buffer.concat([bigEndian(data.length), Buffer.from(type)]), data, bigEndian(crc32(data, crc32(type)))];
}

/** The pieces of a PNG file, from rows that each start with the number of their filter. */
export async function packPng(rows: Uint8Array, width: number, height: number, layout: PngLayout): Promise<Buffer[]> {
  // Flow is smooth, so its filtered rows hold little but runs. A search for other repeats would only take longer.
  const chunkSize = Math.max(constants.Z_DEFAULT_CHUNK, rows.length >> 2);
  const data = await promisify(deflate)(rows, { level: 1, strategy: constants.Z_RLE, chunkSize });
  const kind = Buffer.of(layout.bits, COLOR_TYPES[layout.channels], 0, 0, 0);
  const header = chunk('IHDR', Buffer.concat([bigEndian(width), bigEndian(height), kind]));
  const [start, , end] = chunk('IDAT', data);
  const last = Buffer.concat([end, ...chunk('IEND', Buffer.alloc(0))]);
  return [Buffer.concat([Buffer.from(PNG_MARK, 'latin1'), ...header, start]), data, last];
}
