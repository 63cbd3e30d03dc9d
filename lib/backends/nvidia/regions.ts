import { type Extent2D, regionAlignmentNV } from '../../vulkan/index.js';
import type { Region } from '../backend.js';

/** The shortest aligned span inside `limit` that covers the given one, if there is one. */
function coverSpan(
  start: number,
  length: number,
  limit: number,
  startStep: number,
  lengthStep: number,
  minLength: number,
): [number, number] | undefined {
  for (let from = start - (start % startStep); from >= 0; from -= startStep) {
    const covering = Math.ceil(Math.max(start + length - from, minLength) / lengthStep) * lengthStep;
    if (from + covering <= limit) return [from, covering];
  }
  return undefined;
}

function grow(region: Region, frame: Extent2D, grid: number): Region | undefined {
  const alignment = regionAlignmentNV(grid);
  const across = coverSpan(region.x, region.width, frame.width, alignment.x, alignment.width, alignment.width);
  const down = coverSpan(region.y, region.height, frame.height, alignment.y, alignment.height, alignment.minHeight);
  return across && down && { x: across[0], width: across[1], y: down[0], height: down[1] };
}

function overlap(a: Region, b: Region): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

/** The bounding box, which is aligned if both rectangles are. */
function join(a: Region, b: Region): Region {
  const [x, y] = [Math.min(a.x, b.x), Math.min(a.y, b.y)];
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/**
 * At most `limit` aligned rectangles that cover the regions and do not overlap, as nothing says what the engine makes of
 * overlaps. None, which means the whole frame, if a region reaches an edge that is not aligned.
 */
export function alignRegions(regions: readonly Region[], frame: Extent2D, grid: number, limit: number): Region[] {
  const apart: Region[] = [];
  for (const region of regions) {
    const grown = grow(region, frame, grid);
    if (!grown) return [];
    let joined = grown;
    for (let index = 0; index < apart.length; index++) {
      if (!overlap(apart[index], joined)) continue;
      joined = join(joined, apart.splice(index, 1)[0]);
      index = -1;
    }
    apart.push(joined);
  }
  return apart.length > limit ? [apart.reduce(join)] : apart;
}
