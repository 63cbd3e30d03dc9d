import { createHash } from 'node:crypto';
import { LEVELS } from '../../lib/backends/backend.js';
import { type Scene, scenePair } from '../../lib/conformance/scenes.js';
import { GRIDS } from '../../lib/field/flow-field.js';
import { type ComputeFlowOptions, computeFlow, FlowField, type FlowResult, type Vector } from '../../lib/index.js';

export const EVERY_SETTING = LEVELS.flatMap((level) => GRIDS.map((grid) => ({ level, grid })));

/** The settings that differ most in the work that they do. */
export const MAIN_SETTINGS = [
  { level: 'fast', grid: 4 },
  { level: 'medium', grid: 2 },
  { level: 'slow', grid: 1 },
] as const;

export function flowOf(scene: Scene, options: ComputeFlowOptions = {}) {
  return computeFlow(...scenePair(scene), { backend: 'cpu', ...options });
}

export function middle(values: Float32Array): number {
  return values.toSorted()[values.length >> 1];
}

/** The larger of the errors in the median x and the median y. */
export function medianMiss({ vectors }: FlowField, motion: Vector): number {
  const [x, y] = [0, 1].map((axis) => middle(vectors.filter((_, index) => index % 2 === axis)));
  return Math.max(Math.abs(x - motion.x), Math.abs(y - motion.y));
}

export function uniformField(width: number, height: number, { x, y }: Vector): FlowField {
  return new FlowField({ width, height, vectors: new Float32Array(width * height * 2).map((_, i) => (i % 2 ? y : x)) });
}

/** A digest of every bit of a result. */
export function digest({ forward, backward }: FlowResult): string {
  const hash = createHash('sha256');
  for (const map of [forward.vectors, forward.dense().vectors, forward.cost, backward?.vectors, backward?.cost]) {
    if (map) hash.update(map);
  }
  return hash.digest('hex');
}
