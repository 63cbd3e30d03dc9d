import { addon } from './load.js';

type Unsigned = Uint8Array | Uint16Array | Uint32Array;

/** The addon's CPU functions. Sizes are those of the frame, in pixels. */
export interface CpuAddon {
  upsampleVectors(
    vectors: Float32Array,
    width: number,
    height: number,
    grid: number,
    target?: Float32Array,
  ): Float32Array;
  upsampleCost(cost: Unsigned, width: number, height: number, grid: number): Unsigned;
  dominantMotion(vectors: Float32Array): [x: number, y: number];
}

/** The addon's CPU functions, loaded on first use. */
export function cpuAddon(): CpuAddon {
  return addon().cpu as CpuAddon;
}
