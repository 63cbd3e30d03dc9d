import { cpuAddon } from '../addon/cpu.js';

/** The motion that most of the known vectors share. */
export function dominantMotion(vectors: Float32Array): { x: number; y: number } {
  const [x, y] = cpuAddon().dominantMotion(vectors);
  return { x, y };
}
