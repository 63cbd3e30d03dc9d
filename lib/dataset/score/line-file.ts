import { closeSync, fstatSync, openSync, readSync, writeFileSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { describeCause, outputError, writing } from '../../io/file-errors.js';
import { beginFile } from '../../io/output-file.js';
import { encodeName, systemPath } from '../../io/paths.js';

/** Where some text is in a file, in bytes. */
export interface Span {
  start: number;
  length: number;
}

/** Makes the folder that a file goes into. */
export async function makeFolderFor(path: string): Promise<void> {
  await writing(path, () => mkdir(systemPath(dirname(path)), { recursive: true }));
}

/** A file that grows by whole lines. They have reached the system when `append` returns, so a kill loses none. */
export class LineFile {
  private constructor(
    private readonly path: string,
    private readonly fd: number,
    private size: number,
  ) {}

  /** Replaces `path` with a new file, so that nothing that still has the old one open can write into this one. */
  static create(path: string, header: string): Promise<LineFile> {
    return writing(path, async () => {
      const pending = await beginFile(path);
      const file = new LineFile(path, openSync(systemPath(pending.path), pending.inPlace ? 'w' : 'wx+'), 0);
      try {
        file.append(header);
        await pending.commit();
        return file;
      } catch (error) {
        file.close();
        await pending.discard();
        throw error;
      }
    });
  }

  /** Opens a file to add to it. A line that was cut short is ended first. */
  static extend(path: string): Promise<LineFile> {
    return writing(path, async () => {
      const fd = openSync(systemPath(path), 'a+');
      const file = new LineFile(path, fd, fstatSync(fd).size);
      if (file.read({ start: file.size - 1, length: 1 }) !== '\n') file.append('\n');
      return file;
    });
  }

  append(text: string): Span {
    const bytes = encodeName(text);
    try {
      writeFileSync(this.fd, bytes);
    } catch (error) {
      throw outputError(this.path, describeCause(error), error);
    }
    this.size += bytes.length;
    return { start: this.size - bytes.length, length: bytes.length };
  }

  read({ start, length }: Span): string {
    const bytes = Buffer.alloc(length);
    return bytes.toString('utf8', 0, readSync(this.fd, bytes, 0, length, start));
  }

  close(): void {
    closeSync(this.fd);
  }
}
