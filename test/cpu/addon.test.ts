import { expect, it } from 'vitest';
import { cpuAddon } from '../../lib/addon/cpu.js';
import { addon } from '../../lib/addon/load.js';

const cpu = cpuAddon();
const FRAME = { width: 16, height: 16, stride: 16, format: 'gray', data: new Uint8Array(256) } as const;
const PLAIN = { backward: false, cost: false, temporalHints: false };
const engine = cpu.createEngine(16, 16, 4, 1, 1);
const frame = cpu.createFrame(engine);
const foreign = cpu.createFrame(cpu.createEngine(8, 8, 4, 1, 1));

it.each<[string, () => unknown]>([
  ['a grid must be', () => cpu.createEngine(16, 16, 3, 1, 1)],
  ['too many pixels', () => cpu.createEngine(16384, 16384, 4, 1, 1)],
  ['a frame has the wrong size', () => cpu.loadFrame(engine, frame, { ...FRAME, height: 15 })],
  ['another engine', () => cpu.estimate(engine, frame, foreign, PLAIN)],
  [
    'a field has the wrong size',
    () => cpu.estimate(engine, frame, frame, { ...PLAIN, hint: new Float32Array(2), hintGrid: 4 }),
  ],
  ['a field has the wrong size', () => cpu.upsampleVectors(new Float32Array(32), 16, 16, 4, new Float32Array(2))],
  ['a field has the wrong size', () => cpu.regridVectors(new Float32Array(30), 16, 16, 4, 1)],
  ['out of range', () => cpu.regridVectors(new Float32Array(32), 16, 16, 4, 4, 0, 5)],
  ['an array is too short', () => cpu.fillCopy(cpu.createCopy(8), new Uint8Array(4), 0, 8)],
  ['out of range', () => cpu.fillCopy(cpu.createCopy(4), new Uint8Array(8), 0, 8)],
  ['a copy has the wrong size', () => cpu.warp(cpu.createCopy(128), 16, 16, 4, cpu.createCopy(256), 'rgb', 48)],
  ['a copy has the wrong size', () => cpu.findOcclusions(cpu.createCopy(128), 16, 16, 4, cpu.createCopy(128), 2)],
  ['a cost map has the wrong size', () => cpu.upsampleCost(new Uint8Array(15), 16, 16, 4)],
])('refuses a direct call that would be unsafe: %s', (message, call) => {
  expect(call).toThrow(message);
});

it('finishes a pair whose engine and frames are closed meanwhile', async () => {
  const doomed = cpu.createEngine(16, 16, 4, 1, 2);
  const only = cpu.createFrame(doomed);
  cpu.loadFrame(doomed, only, FRAME);
  const pending = cpu.estimate(doomed, only, only, PLAIN);
  for (const handle of [only, doomed]) addon().close(handle);
  expect((await pending).forward.map(Math.abs)).toEqual(new Float32Array(32));
});
