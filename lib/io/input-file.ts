import { constants, type FileHandle, open } from 'node:fs/promises';
import { inputError, reading } from './file-errors.js';
import { systemPath } from './paths.js';

/** How much of a file's start is at hand for recognising it and for reading its header. */
export const HEAD_BYTES = 65536;

/** An open file whose header can be checked before memory is allocated for the rest. */
export interface InputFile {
  readonly path: string;
  readonly size: number;
  /** The first {@link HEAD_BYTES}, or all of a shorter file. */
  readonly head: Buffer;
  /** Exactly these bytes, at the start of memory of their own, so that any typed array may view them. */
  read(offset: number, length: number): Promise<Buffer>;
}

/** Whether `bytes` holds the Latin-1 text `mark` at `offset`. */
export function hasMark(bytes: Buffer, mark: string, offset = 0): boolean {
  return bytes.toString('latin1', offset, offset + mark.length) === mark;
}

/** Refuses a file whose length is not what its header implies. */
export function checkLength(file: InputFile, expected: number, header: string): void {
  if (file.size === expected) return;
  const verdict = file.size < expected ? 'is cut short' : 'is too long';
  throw inputError(file.path, `the file ${verdict}: ${header} needs ${expected} bytes, and it has ${file.size}`);
}

async function readExactly(path: string, handle: FileHandle, offset: number, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(length);
  for (let filled = 0; filled < length; ) {
    const { bytesRead } = await handle.read(bytes, filled, length - filled, offset + filled);
    if (bytesRead === 0) throw inputError(path, 'the file shrank while it was being read');
    filled += bytesRead;
  }
  return bytes;
}

/** Opens a regular file for the time that `use` takes. */
export function withInputFile<T>(path: string, use: (file: InputFile) => Promise<T>): Promise<T> {
  return reading(path, async () => {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    const handle = await open(systemPath(path), constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    try {
      const stats = await handle.stat();
      if (stats.isDirectory()) throw inputError(path, 'it is a folder, not a file');
      if (!stats.isFile()) throw inputError(path, 'it is a pipe or a device, not a regular file');
      if (stats.size === 0) throw inputError(path, 'the file is empty');
      const read = (offset: number, length: number): Promise<Buffer> => readExactly(path, handle, offset, length);
      return await use({ path, size: stats.size, head: await read(0, Math.min(stats.size, HEAD_BYTES)), read });
    } finally {
      await handle.close();
    }
  });
}

/** All of a compressed image, unless it is longer than the largest frame could make it. */
export async function readEncodedImage(file: InputFile): Promise<Buffer> {
  if (file.size > 2 ** 30) throw inputError(file.path, `an image file may have 1 GiB, and it has ${file.size} bytes`);
  return file.size === file.head.length ? file.head : file.read(0, file.size);
}
