import { setImmediate as nextTurn } from 'node:timers/promises';

// Half a millisecond's work or so, and more than a 1080p field has at the default grid.
const CELLS_PER_SLICE = 2 ** 17;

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
