import { createHash } from 'node:crypto';
import { withInputFile } from './input-file.js';

/** A short digest of some texts and bytes. */
export function digest(...parts: readonly (string | Uint8Array)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 16);
}

/** A digest of a file's length, start, middle and end: quick for any size, and the same for a copy. */
export function fileFingerprint(path: string): Promise<string> {
  return withInputFile(path, async ({ size, head, read }) => {
    const last = size - head.length;
    return digest(`${size}:`, head, await read(Math.floor(last / 2), head.length), await read(last, head.length));
  });
}
