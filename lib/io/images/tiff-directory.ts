import { inputError } from '../file-errors.js';
import { type InputFile, MAX_ENCODED_BYTES } from '../input-file.js';

/** The tags that we read ourselves. */
export const TAG = {
  subfileType: 254,
  oldSubfileType: 255,
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  description: 270,
  stripOffsets: 273,
  orientation: 274,
  channels: 277,
  stripLengths: 279,
  planar: 284,
  predictor: 317,
  tileWidth: 322,
  tileOffsets: 324,
  tileLengths: 325,
  sampleFormat: 339,
  metamorphPlanes: 33629,
} as const;

// With the tags above, these say how to decode a page: fill order, rows in a strip, fax options, palette, tile height,
// inks, extra samples, JPEG tables and YCbCr.
const DECODING_TAGS = new Set<number>([
  ...[TAG.width, TAG.height, TAG.bits, TAG.compression, TAG.photometric, TAG.orientation, TAG.channels, TAG.planar],
  ...[TAG.predictor, TAG.tileWidth, TAG.sampleFormat, 266, 278, 292, 293, 320, 323, 332, 338, 347, 529, 530, 531, 532],
]);

const [LONG, LONG8] = [4, 16];
const BYTES_BY_TYPE = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const MAX_FIELD_BYTES = 2 ** 26;
/** The largest frame has this many tiles of 16×16, in each of four planes. */
const MAX_NUMBERS = 2 ** 20;
const MAX_ENTRIES = 4096;
/** Enough for most directories, so that one read gets all of it. */
const USUAL_DIRECTORY_BYTES = 1024;

interface Field {
  type: number;
  count: number;
  /** The value if it fits, else its offset. */
  slot: Buffer;
}

type Value = number[] | { type: number; count: number; bytes: Buffer };

function isLittleEndian({ head }: InputFile): boolean {
  return head[0] === 0x49;
}

/** The size of an offset: 8 in BigTIFF, else 4. */
function offsetBytes({ head }: InputFile): number {
  return head[2] + head[3] === 43 ? 8 : 4;
}

function readInteger(file: InputFile, bytes: Buffer, at: number, size: number): number {
  if (size === 8) return Number(isLittleEndian(file) ? bytes.readBigUInt64LE(at) : bytes.readBigUInt64BE(at));
  return isLittleEndian(file) ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
}

function integerBytes(file: InputFile, size: 2 | 4, values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(size * values.length);
  for (const [index, value] of values.entries()) bytes.writeUIntLE(value % 2 ** (8 * size), index * size, size);
  return isLittleEndian(file) ? bytes : size === 2 ? bytes.swap16() : bytes.swap32();
}

async function readInside(file: InputFile, offset: number, length: number, limit: number): Promise<Buffer> {
  if (offset + length > file.size) throw inputError(file.path, 'the TIFF file is broken or cut short');
  if (length > limit) throw inputError(file.path, `a part of the TIFF file has ${length} bytes, which is too many`);
  return offset + length <= file.head.length ? file.head.subarray(offset, offset + length) : file.read(offset, length);
}

/** A file of one directory, which follows `data`. */
function assemble(file: InputFile, data: readonly Buffer[], values: ReadonlyMap<number, Value>): Buffer {
  const body = [...data];
  let end = data.reduce((sum, part) => sum + part.length, 8);
  const append = (bytes: Buffer): number => {
    const start = end + (end % 2);
    body.push(Buffer.alloc(end % 2), bytes);
    end = start + bytes.length;
    return start;
  };
  const entries = [...values]
    .sort(([a], [b]) => a - b)
    .flatMap(([tag, value]) => {
      const { type, count, bytes } = Array.isArray(value)
        ? { type: LONG, count: value.length, bytes: integerBytes(file, 4, value) }
        : value;
      const slot = bytes.length > 4 ? integerBytes(file, 4, [append(bytes)]) : Buffer.concat([bytes], 4);
      return [integerBytes(file, 2, [tag, type]), integerBytes(file, 4, [count]), slot];
    });
  const directory = append(Buffer.concat([integerBytes(file, 2, [values.size]), ...entries, Buffer.alloc(4)]));
  return Buffer.concat([
    file.head.subarray(0, 2),
    integerBytes(file, 2, [42]),
    integerBytes(file, 4, [directory]),
    ...body,
  ]);
}

/** The tags of one page of a TIFF or BigTIFF file. It is of use while the file is open. */
export class TiffDirectory {
  private constructor(
    private readonly file: InputFile,
    private readonly fields: ReadonlyMap<number, Field>,
    /** The offset of the next directory, or 0. */
    readonly next: number,
  ) {}

  /** The offset of a file's first directory. */
  static async firstOffset(file: InputFile): Promise<number> {
    const size = offsetBytes(file);
    return readInteger(file, await readInside(file, size, size, size), 0, size);
  }

  static async read(file: InputFile, offset: number): Promise<TiffDirectory> {
    const size = offsetBytes(file);
    const [countBytes, entryBytes] = [size === 8 ? 8 : 2, 4 + 2 * size];
    const limit = MAX_ENTRIES * entryBytes;
    let bytes = await readInside(
      file,
      offset,
      Math.max(countBytes, Math.min(USUAL_DIRECTORY_BYTES, file.size - offset)),
      limit,
    );
    const end = countBytes + entryBytes * readInteger(file, bytes, 0, countBytes);
    // Some writers leave out the last directory's link.
    const length = offset + end === file.size ? end : end + size;
    if (length > bytes.length) bytes = await readInside(file, offset, length, limit);
    const fields = new Map<number, Field>();
    for (let at = countBytes; at < end; at += entryBytes) {
      const [tag, type] = [readInteger(file, bytes, at, 2), readInteger(file, bytes, at + 2, 2)];
      const count = readInteger(file, bytes, at + 4, size);
      if (BYTES_BY_TYPE[type] && count > 0)
        fields.set(tag, { type, count, slot: bytes.subarray(at + 4 + size, at + entryBytes) });
    }
    if (!fields.has(TAG.width) || !fields.has(TAG.height)) throw inputError(file.path, 'a TIFF page has no size');
    return new TiffDirectory(file, fields, length > end ? readInteger(file, bytes, end, size) : 0);
  }

  get isLittleEndian(): boolean {
    return isLittleEndian(this.file);
  }

  /** How many values a tag has. */
  count(tag: number): number {
    return this.fields.get(tag)?.count ?? 0;
  }

  async number(tag: number, fallback = 0): Promise<number> {
    return (await this.numbers(tag))[0] ?? fallback;
  }

  async text(tag: number): Promise<string> {
    const field = this.fields.get(tag);
    return field ? (await this.bytesOf(field)).toString('latin1') : '';
  }

  /** The bytes that the page's strips or tiles take. */
  async dataLength(): Promise<number> {
    return (await this.numbers(this.dataTags()[1])).reduce((sum, length) => sum + length, 0);
  }

  /**
   * The page as a file of its own, so that no more than it is in memory. `changes` replace tags, or with no values
   * remove them. `shift` moves to a later plane of a stack that has only one directory.
   */
  async extract(changes: ReadonlyMap<number, number[]>, shift = 0): Promise<Buffer> {
    const values = new Map<number, Value>();
    for (const [tag, field] of this.fields) {
      if (!DECODING_TAGS.has(tag)) continue;
      values.set(tag, field.type === LONG8 ? await this.numbers(tag) : { ...field, bytes: await this.bytesOf(field) });
    }
    for (const [tag, value] of changes) {
      if (value.length > 0) values.set(tag, value);
      else values.delete(tag);
    }

    const { file } = this;
    const [offsetsTag, lengthsTag] = this.dataTags();
    const [offsets, lengths] = [await this.numbers(offsetsTag), await this.numbers(lengthsTag)];
    if (offsets.length !== lengths.length || (await this.dataLength()) > Math.min(file.size, MAX_ENCODED_BYTES)) {
      throw inputError(file.path, 'the TIFF file is broken or cut short, or a page has more than 1 GiB');
    }
    const data: Buffer[] = [];
    const newOffsets: number[] = [];
    for (let index = 0, newOffset = 8; index < offsets.length; ) {
      // Strips that follow each other are read in one go.
      const start = offsets[index];
      let length = 0;
      for (; offsets[index] === start + length; length += lengths[index++]) newOffsets.push(newOffset + length);
      data.push(await readInside(file, start + shift, length, MAX_ENCODED_BYTES));
      newOffset += length;
    }
    return assemble(file, data, values.set(offsetsTag, newOffsets).set(lengthsTag, lengths));
  }

  private dataTags(): [offsets: number, lengths: number] {
    return this.fields.has(TAG.tileOffsets) ? [TAG.tileOffsets, TAG.tileLengths] : [TAG.stripOffsets, TAG.stripLengths];
  }

  private async bytesOf({ type, count, slot }: Field): Promise<Buffer> {
    const length = count * BYTES_BY_TYPE[type];
    if (length <= slot.length) return slot.subarray(0, length);
    return readInside(this.file, readInteger(this.file, slot, 0, slot.length), length, MAX_FIELD_BYTES);
  }

  private async numbers(tag: number): Promise<number[]> {
    const field = this.fields.get(tag);
    if (!field) return [];
    if (field.count > MAX_NUMBERS) throw inputError(this.file.path, `its TIFF tag ${tag} has too many values`);
    const [bytes, size] = [await this.bytesOf(field), BYTES_BY_TYPE[field.type]];
    return Array.from({ length: field.count }, (_, index) => readInteger(this.file, bytes, index * size, size));
  }
}
