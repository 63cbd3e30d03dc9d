import { imageAddon } from '../../addon/image.js';
import { checkDeclaredSize, inputError } from '../file-errors.js';
import type { Samples } from '../frames/range.js';
import { type InputFile, readEncodedImage } from '../input-file.js';
import type { ImageContents } from './contents.js';
import { SAMPLE_TYPES, viewSamples } from './decode.js';

const [TAB, LINE_FEED, RETURN, SPACE, HASH, ZERO] = Buffer.from('\t\n\r #0');
const LATER_HEADER_BYTES = 4096;

/** Reads the decimal numbers of a header or of a plain file, between blanks and comments. */
class NumberScanner {
  constructor(
    private readonly path: string,
    private readonly bytes: Buffer,
    public at: number,
  ) {}

  next(what: string, maxDigits = 10): number {
    this.skipBlanks();
    const start = this.at;
    let value = 0;
    for (; this.at - start < maxDigits; this.at++) {
      const digit = this.bytes[this.at] - ZERO;
      if (!(digit >= 0 && digit <= 9)) break;
      value = 10 * value + digit;
    }
    if (this.at === start) throw inputError(this.path, `the file is broken or cut short: ${what} is missing`);
    return value;
  }

  skipComment(): void {
    if (this.bytes[this.at] !== HASH) return;
    while (this.at < this.bytes.length && this.bytes[this.at] !== LINE_FEED && this.bytes[this.at] !== RETURN)
      this.at++;
  }

  skipBlanks(): void {
    for (; ; this.at++) {
      this.skipComment();
      const byte = this.bytes[this.at];
      if (byte !== SPACE && !(byte >= TAB && byte <= RETURN)) return;
    }
  }
}

/** Whether a file starts as a PBM, PGM or PPM does. */
export function isPnm(head: Buffer): boolean {
  return /^P[1-6][\s#]/.test(head.toString('latin1', 0, 3));
}

interface Header {
  width: number;
  height: number;
  format: Samples['format'];
  isBitmap: boolean;
  isPlain: boolean;
  white: number;
  /** Where its samples start. */
  offset: number;
  /** The bytes that they take. In a plain file, the least that they can. */
  length: number;
}

/** `head` holds the file's bytes from `start` on. */
function parseHeader(path: string, head: Buffer, start: number): Header {
  const kind = head[1] - ZERO;
  const [isBitmap, isPlain] = [kind % 3 === 1, kind <= 3];
  const format = kind % 3 === 0 ? 'rgb' : 'gray';
  const header = new NumberScanner(path, head, 2);
  const [width, height] = [header.next('the width'), header.next('the height')];
  const white = isBitmap ? 1 : header.next('the maximum value');
  checkDeclaredSize(path, width, height);
  if (white < 1 || white > 65535) throw inputError(path, `its maximum value is ${white}, not from 1 to 65535`);
  header.skipComment();

  const count = width * height * (format === 'rgb' ? 3 : 1);
  const binaryLength = isBitmap ? Math.ceil(width / 8) * height : count * (white > 255 ? 2 : 1);
  // One blank ends the header. A writer in Windows' text mode makes it two, as the line ends before it show.
  const endsInCrLf = head[header.at] === RETURN && head[header.at + 1] === LINE_FEED && head[3] === LINE_FEED;
  const offset = start + header.at + (endsInCrLf ? 2 : 1);
  return { width, height, format, isBitmap, isPlain, white, offset, length: isPlain ? count : binaryLength };
}

async function readPlainSamples(file: InputFile, header: Header): Promise<Uint8Array | Uint16Array> {
  const { isBitmap, white, offset, length } = header;
  const bytes = await readEncodedImage(file);
  const body = new NumberScanner(file.path, bytes, offset - 1);
  const data = white > 255 ? new Uint16Array(length) : new Uint8Array(length);
  for (let at = 0; at < length; at++) data[at] = Math.min(body.next('a sample', isBitmap ? 1 : 10), white);
  body.skipBlanks();
  if (isPnm(bytes.subarray(body.at))) throw inputError(file.path, 'it holds several images, which only binary PNM may');
  return data;
}

async function readBinarySamples(file: InputFile, header: Header): Promise<Samples['data']> {
  const { width, height, isBitmap, white, offset, length } = header;
  const bytes = await file.read(offset, length);
  if (!isBitmap) return white > 255 ? viewSamples(bytes.swap16(), SAMPLE_TYPES.ushort) : bytes;
  const bits = new Uint16Array(width * height);
  await imageAddon().unpackSamples(bytes, 1, width, height, bits);
  return bits;
}

async function decode(file: InputFile, header: Header): Promise<Samples> {
  const { width, height, format, isBitmap, white } = header;
  const end = header.offset + header.length;
  if (file.size < end) {
    throw inputError(file.path, `the file is cut short: ${width}×${height} needs ${end} bytes, not ${file.size}`);
  }
  const data = await (header.isPlain ? readPlainSamples : readBinarySamples)(file, header);
  if (isBitmap) return { width, height, data, format, full: { low: 1, high: 0 }, isOrdinary: true };
  return { width, height, data, format, full: white === 255 ? undefined : { low: 0, high: white } };
}

/** The images of a PBM, PGM or PPM file, plain or binary, of any depth. Binary ones may follow each other. */
export async function inspectPnm(file: InputFile): Promise<ImageContents> {
  const headers = [parseHeader(file.path, file.head, 0)];
  let isCutShort = false;
  for (let last = headers[0]; !last.isPlain && last.offset + last.length < file.size; headers.push(last)) {
    const end = last.offset + last.length;
    const rest = await file.read(end, Math.min(LATER_HEADER_BYTES, file.size - end));
    const start = rest.toString('latin1').search(/\S/);
    if (start < 0 || !isPnm(rest.subarray(start))) break;
    try {
      last = parseHeader(file.path, rest.subarray(start), end + start);
    } catch {
      isCutShort = true;
      break;
    }
  }
  return { length: headers.length, isCutShort, decode: (opened, index) => decode(opened, headers[index]) };
}
