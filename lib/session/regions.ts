import type { BackendConfig, FlowMaps, Region } from '../backends/backend.js';
import { ValidationError } from '../errors.js';
import { expectArray, expectInteger, expectKeys } from '../expect.js';
import { cellCount } from '../field/flow-field.js';
import { inSlices } from '../field/slices.js';

const MAX_REGIONS = 1024;

function checkRegion(field: string, region: Region, frame: BackendConfig): Region {
  expectKeys(field, region, ['x', 'y', 'width', 'height']);
  const x = expectInteger(`${field}.x`, region.x, 0, frame.width - 1);
  const y = expectInteger(`${field}.y`, region.y, 0, frame.height - 1);
  const width = expectInteger(`${field}.width`, region.width, 1, frame.width - x);
  const height = expectInteger(`${field}.height`, region.height, 1, frame.height - y);
  return { x, y, width, height };
}

/** Checks and copies a call's regions. */
export function checkRegions(regions: readonly Region[], config: BackendConfig): Region[] {
  if (!config.allowRegions) {
    const allowed = 'left out unless the session has allowRegions';
    throw new ValidationError({ field: 'regions', received: regions, allowed });
  }
  const given = expectArray('regions', regions);
  expectInteger('regions.length', given.length, 1, MAX_REGIONS);
  return given.map((region, index) => checkRegion(`regions[${index}]`, region, config));
}

/** Makes every cell that touches no region unknown, at the highest cost. */
export function maskOutside(
  { vectors, cost }: FlowMaps,
  regions: readonly Region[],
  config: BackendConfig,
): Promise<void> {
  const { grid } = config;
  const [columns, rows] = [cellCount(config.width, grid), cellCount(config.height, grid)];
  const leftToRight = regions.toSorted((a, b) => a.x - b.x);
  const highestCost = cost ? 256 ** cost.BYTES_PER_ELEMENT - 1 : 0;
  let keptUpTo = 0;
  const maskUpTo = (cell: number): void => {
    vectors.fill(Number.NaN, keptUpTo * 2, cell * 2);
    cost?.fill(highestCost, keptUpTo, cell);
  };
  return inSlices(columns, rows, (firstRow, endRow) => {
    for (let row = firstRow; row < endRow; row++) {
      for (const { x, y, width, height } of leftToRight) {
        if (y >= (row + 1) * grid || y + height <= row * grid) continue;
        maskUpTo(row * columns + Math.floor(x / grid));
        keptUpTo = Math.max(keptUpTo, row * columns + cellCount(x + width, grid));
      }
    }
    maskUpTo(endRow * columns);
    keptUpTo = endRow * columns;
  });
}
