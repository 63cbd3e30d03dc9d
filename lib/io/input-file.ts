import { constants, type FileHandle, open } from 'node:fs/promises';
import { types } from 'node:util';
import { ValidationError } from '../errors.js';
import { inputError, reading } from './file-errors.js';
import { expectPath, type FilePath, systemPath } from './paths.js';

/** How much of a file's start is at hand for recognising it and for reading its header. */
export const HEAD_BYTES = 65536;

/** The most bytes that a compressed image may have: more than the largest frame could need. */
export const MAX_ENCODED_BYTES = 2 ** 30;

/** A file's path, its `file:` URL or its bytes. */
export type FileOrBytes = FilePath | Uint8Array;

/** An open file whose header can be checked before memory is allocated for the rest. */
export interface InputFile {
  /** Its name in messages, and unless it is in memory its path. */
  readonly path: string;
  readonly isInMemory?: boolean;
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

/** What messages call an argument that is a file or its bytes. Refuses anything else. */
export function nameOfInput(field: string, source: FileOrBytes): string {
  if (types.isUint8Array(source)) return `the ${source.length} bytes given`;
  if (typeof source === 'string' || source instanceof URL) return expectPath(field, source);
  throw new ValidationError({ field, received: source, allowed: 'a path or a file: URL, or a Uint8Array' });
}

/** As {@link withInputFile}, for an argument that may also be the file's bytes. They are never changed or kept. */
export async function withInput<T>(
  field: string,
  source: FileOrBytes,
  use: (file: InputFile) => Promise<T>,
): Promise<T> {
  const path = nameOfInput(field, source);
  if (!types.isUint8Array(source)) return withInputFile(path, use);
  const size = source.length;
  if (size === 0) throw inputError(path, 'the file is empty');
  const read = async (offset: number, length: number): Promise<Buffer> => {
    if (offset + length > source.length) throw inputError(path, 'the file is cut short');
    const bytes = Buffer.allocUnsafeSlow(length);
    bytes.set(source.subarray(offset, offset + length));
    return bytes;
  };
  return reading(path, async () =>
    use({ path, isInMemory: true, size, head: await read(0, Math.min(size, HEAD_BYTES)), read }),
  );
}

/** All of a compressed image. */
export async function readEncodedImage(file: InputFile): Promise<Buffer> {
  if (file.size > MAX_ENCODED_BYTES)
    throw inputError(file.path, `an image file may have 1 GiB, and it has ${file.size} bytes`);
  return file.size === file.head.length ? file.head : file.read(0, file.size);
}
