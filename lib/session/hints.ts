import { cpuAddon } from '../addon/cpu.js';
import type { BackendConfig } from '../backends/backend.js';
import { ValidationError } from '../errors.js';
import { expectObject, expectOneOf } from '../expect.js';
import { cellCount, checkVectors, type FlowField, GRIDS } from '../field/flow-field.js';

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
  return cpuAddon().regridVectors(source, width, height, grid, hintGrid);
}
