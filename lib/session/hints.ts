import { cpuAddon } from '../addon/cpu.js';
import type { BackendConfig } from '../backends/backend.js';
import { ValidationError } from '../errors.js';
import { expectObject, expectOneOf } from '../expect.js';
import { cellCount, checkVectors, type FlowField, GRIDS } from '../field/flow-field.js';
import { CELLS_PER_SLICE, inSlices } from '../field/slices.js';

/** A hint that fits its session. Its vectors are still the caller's. */
export type CheckedHint = Pick<FlowField, 'grid' | 'vectors'>;

/** Refuses a hint that the session cannot take. */
export function checkHint(hint: FlowField, { width, height, hintGrid }: BackendConfig): CheckedHint {
  if (hintGrid === undefined) {
    throw new ValidationError({ field: 'hint', received: hint, allowed: 'left out unless the session has a hintGrid' });
  }
  expectObject('hint', hint);
  const grid = expectOneOf('hint.grid', hint.grid, GRIDS);
  const [columns, rows] = [cellCount(width, grid), cellCount(height, grid)];
  if (hint.width !== columns || hint.height !== rows) {
    throw new ValidationError({
      field: 'hint',
      received: `${hint.width}×${hint.height}`,
      allowed: `${columns}×${rows} cells, for ${width}×${height} frames at its grid of ${grid}`,
    });
  }
  return { grid, vectors: checkVectors('hint.vectors', hint.vectors, columns * rows) };
}

/** Copies rows of a hint onto the session's hint grid. It samples, since a mean of two motions is neither. */
export function resampleHint(
  { grid, vectors }: CheckedHint,
  { width, height, hintGrid = grid }: BackendConfig,
  ...part: [firstRow?: number, endRow?: number, target?: Float32Array]
): Float32Array {
  // The array may have been transferred since it was checked.
  checkVectors('hint.vectors', vectors, cellCount(width, grid) * cellCount(height, grid));
  return cpuAddon().regridVectors(vectors, width, height, grid, hintGrid, ...part);
}

/** A session's own copy of a hint. A small one is made at once; a large one in slices, when a pair first needs it. */
export class HintCopy {
  #vectors?: Float32Array;
  #filled?: Promise<void>;
  readonly #columns: number;
  readonly #rows: number;

  constructor(
    private readonly hint: CheckedHint,
    private readonly config: BackendConfig,
  ) {
    const { width, height, hintGrid = hint.grid } = config;
    this.#columns = cellCount(width, hintGrid);
    this.#rows = cellCount(height, hintGrid);
    if (this.#columns * this.#rows > CELLS_PER_SLICE) return;
    this.#vectors = resampleHint(hint, config);
    this.#filled = Promise.resolve();
  }

  async vectors(): Promise<Float32Array | undefined> {
    this.#filled ??= inSlices(this.#columns, this.#rows, (firstRow, endRow) => {
      this.#vectors = resampleHint(this.hint, this.config, firstRow, endRow, this.#vectors);
    });
    await this.#filled;
    return this.#vectors;
  }

  /** Frees the copy for reuse. V8 answers a run of large new arrays with full collections, which stall the loop. */
  recycle(): void {
    if (this.#vectors) cpuAddon().recycle(this.#vectors.buffer);
  }
}
