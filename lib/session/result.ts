import type { BackendConfig, FlowMaps, PairResult, Region } from '../backends/backend.js';
import { dominantMotion } from '../field/dominant-motion.js';
import { cellCount, FlowField } from '../field/flow-field.js';
import { maskOutside } from './regions.js';
import type { FlowResult } from './types.js';

function toField(maps: FlowMaps, config: BackendConfig): FlowField {
  const { width: frameWidth, height: frameHeight, grid } = config;
  const width = cellCount(frameWidth, grid);
  const height = cellCount(frameHeight, grid);
  return new FlowField({ width, height, grid, vectors: maps.vectors, cost: maps.cost, frameWidth, frameHeight });
}

/** Makes a back end's maps unknown outside the regions. */
export async function maskResult(pair: PairResult, regions: readonly Region[], config: BackendConfig): Promise<void> {
  for (const maps of [pair.forward, pair.backward]) if (maps) await maskOutside(maps, regions, config);
}

/** Gives a back end's maps the meaning that every back end shares. */
export function toFlowResult(pair: PairResult, config: BackendConfig, isMasked: boolean): FlowResult {
  const result: FlowResult = { forward: toField(pair.forward, config) };
  if (pair.backward) result.backward = toField(pair.backward, config);
  if (config.globalFlow) {
    // A device's own figure would cover what it computed, which may be more than the regions.
    result.globalFlow = (isMasked ? undefined : pair.globalFlow) ?? dominantMotion(result.forward.vectors);
  }
  return result;
}
