import type { BackendConfig, FlowMaps, PairResult, Region } from '../backends/backend.js';
import { dominantMotion } from '../field/dominant-motion.js';
import { cellCount, FlowField } from '../field/flow-field.js';
import { maskOutside } from './regions.js';
import type { FlowResult } from './types.js';

function toField(maps: FlowMaps, config: BackendConfig, regions?: readonly Region[]): FlowField {
  if (regions) maskOutside(maps, regions, config);
  const { width: frameWidth, height: frameHeight, grid } = config;
  const [width, height] = [cellCount(frameWidth, grid), cellCount(frameHeight, grid)];
  return new FlowField({ width, height, grid, vectors: maps.vectors, cost: maps.cost, frameWidth, frameHeight });
}

/** Gives a back end's maps the meaning that every back end shares. */
export function toFlowResult(pair: PairResult, config: BackendConfig, regions?: readonly Region[]): FlowResult {
  const result: FlowResult = { forward: toField(pair.forward, config, regions) };
  if (pair.backward) result.backward = toField(pair.backward, config, regions);
  if (config.globalFlow) {
    // A device's own figure would cover what it computed, which may be more than the regions.
    result.globalFlow = (regions ? undefined : pair.globalFlow) ?? dominantMotion(result.forward.vectors);
  }
  return result;
}
