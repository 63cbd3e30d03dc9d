import { setImmediate as nextTurn } from 'node:timers/promises';
import { cpuAddon, type NativeCopy } from '../addon/cpu.js';
import { addon } from '../addon/load.js';
import { ValidationError } from '../errors.js';

/** Half a millisecond's work or so, and more than a 1080p field has at the default grid. */
export const CELLS_PER_SLICE = 2 ** 17;

// A byte is an eighth of a cell's two floats.
const CELLS_PER_BYTE = 1 / 8;

/** Calls `work` for runs of rows that cover a map, and lets the event loop turn between them. */
export async function inSlices(
  columns: number,
  rows: number,
  work: (firstRow: number, endRow: number) => void,
): Promise<void> {
  const step = Math.ceil(CELLS_PER_SLICE / columns);
  for (let row = 0; row < rows; row += step) {
    if (row > 0) await nextTurn();
    work(row, Math.min(row + step, rows));
  }
}

/** A caller's array, with its name for messages and the number of its bytes that matter. */
export type NamedArray = readonly [field: string, array: ArrayBufferView, bytes: number];

/**
 * Copies arrays for another thread to read, since a script can free an array at any time by transferring it. The copies
 * last until the work that `use` starts has ended.
 */
export async function withCopies<T>(
  arrays: readonly NamedArray[],
  use: (...copies: NativeCopy[]) => Promise<T>,
): Promise<T> {
  const native = cpuAddon();
  const copies = arrays.map(([, , bytes]) => native.createCopy(bytes));
  const fill = ([field, array, bytes]: NamedArray, index: number): Promise<void> =>
    inSlices(CELLS_PER_BYTE, bytes, (begin, end) => {
      if (array.byteLength < bytes) {
        throw new ValidationError({ field, received: array, allowed: 'left as it is until the call has settled' });
      }
      native.fillCopy(copies[index], array, begin, end);
    });
  try {
    await Promise.all(arrays.map(fill));
    return use(...copies);
  } finally {
    for (const copy of copies) addon().close(copy);
  }
}
