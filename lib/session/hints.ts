import type { BackendConfig } from '../backends/backend.js';
import { ValidationError } from '../errors.js';
import { expectObject, expectOneOf } from '../expect.js';
import { cellCount, checkVectors, type FlowField, GRIDS } from '../field/flow-field.js';

/** For each cell of `targetGrid` along one side, the cell of `sourceGrid` under its centre. */
function cellsUnderCentres(pixels: number, sourceGrid: number, targetGrid: number): Int32Array {
  return Int32Array.from({ length: cellCount(pixels, targetGrid) }, (_, cell) =>
    Math.floor(Math.min((cell + 0.5) * targetGrid, pixels - 1) / sourceGrid),
  );
}

/** Checks a hint and copies it onto the session's hint grid. It samples, since a mean of two motions is neither. */
export function resampleHint(hint: FlowField, { width, height, hintGrid }: BackendConfig): Float32Array {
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
  const source = checkVectors('hint.vectors', hint.vectors, columns * rows);
  if (grid === hintGrid) return new Float32Array(source);

  const sourceColumns = cellsUnderCentres(width, grid, hintGrid);
  const sourceRows = cellsUnderCentres(height, grid, hintGrid);
  const target = new Float32Array(sourceColumns.length * sourceRows.length * 2);
  let to = 0;
  for (const row of sourceRows) {
    for (let column = 0; column < sourceColumns.length; column++) {
      const from = (row * columns + sourceColumns[column]) * 2;
      target[to++] = source[from];
      target[to++] = source[from + 1];
    }
  }
  return target;
}
