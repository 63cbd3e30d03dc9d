import { checkDeclaredSize, inputError } from '../file-errors.js';
import { type InputFile, readEncodedImage } from '../input-file.js';
import type { Picture } from '../sharp.js';
import { levelTable, mapBytes, mapWords } from './samples.js';

const [TAB, LINE_FEED, RETURN, SPACE, HASH, ZERO] = Buffer.from('\t\n\r #0');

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

  private skipBlanks(): void {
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

function unpackBits(packed: Buffer, width: number, height: number): Uint8Array {
  const rowBytes = Math.ceil(width / 8);
  return new Uint8Array(width * height).map((_, pixel) => {
    const x = pixel % width;
    return (packed[((pixel - x) / width) * rowBytes + (x >> 3)] << (x & 7)) & 0x80 ? 0 : 255;
  });
}

/** Reads a PBM, PGM or PPM file, plain or binary, of any depth. Of several images in one file, it reads the first. */
export async function decodePnm(file: InputFile): Promise<Picture> {
  const { path, head } = file;
  const kind = head[1] - ZERO;
  const isBitmap = kind % 3 === 1;
  const format = kind % 3 === 0 ? 'rgb' : 'gray';
  const header = new NumberScanner(path, head, 2);
  const [width, height] = [header.next('the width'), header.next('the height')];
  const white = isBitmap ? 1 : header.next('the maximum value');
  checkDeclaredSize(path, width, height);
  if (white < 1 || white > 65535) throw inputError(path, `its maximum value is ${white}, not from 1 to 65535`);
  header.skipComment();

  const count = width * height * (format === 'rgb' ? 3 : 1);
  const binaryLength = isBitmap ? Math.ceil(width / 8) * height : count * (white > 255 ? 2 : 1);
  const length = kind > 3 ? binaryLength : count;
  // One blank ends the header. A writer in Windows' text mode makes it two, as the line ends before it show.
  const endsInCrLf = head[header.at] === RETURN && head[header.at + 1] === LINE_FEED && head[3] === LINE_FEED;
  const offset = header.at + (endsInCrLf ? 2 : 1);
  if (file.size < offset + length) {
    throw inputError(
      path,
      `the file is cut short: ${width}×${height} needs ${offset + length} bytes, not ${file.size}`,
    );
  }

  const table = isBitmap ? levelTable(8, 1, 0) : levelTable(white > 255 ? 16 : 8, 0, white);
  if (kind <= 3) {
    const body = new NumberScanner(path, await readEncodedImage(file), header.at);
    const data = new Uint8Array(count).map(() => table[Math.min(body.next('a sample', isBitmap ? 1 : 10), white)]);
    return { width, height, data, format };
  }
  const bytes = await file.read(offset, length);
  if (isBitmap) return { width, height, data: unpackBits(bytes, width, height), format };
  if (white > 255) return { width, height, data: mapWords(bytes, table, false), format };
  return { width, height, data: white === 255 ? bytes : mapBytes(bytes, table), format };
}
