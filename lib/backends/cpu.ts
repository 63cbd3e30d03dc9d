import { cpus } from 'node:os';
import { type CpuEngine, type CpuFrame, cpuAddon } from '../addon/cpu.js';
import { addon } from '../addon/load.js';
import type { CostMap, Grid } from '../field/flow-field.js';
import type { CheckedFrame } from '../field/frame.js';
import { inSlices } from '../field/slices.js';
import {
  type Backend,
  type BackendConfig,
  COST_ARRAYS,
  type CostFormat,
  LEVELS,
  type LoadedFrame,
  type PairRequest,
  type PairResult,
} from './backend.js';

interface LoadedCpuFrame extends LoadedFrame {
  readonly handle: CpuFrame;
}

// The estimator reads a hint once for each patch of 4×4 pixels or more, so a finer one is not worth copying.
const FINEST_HINT_GRID = 4;

let processor: string | undefined;

/** The processor's name and the instruction set in use. */
export function cpuDeviceName(): string {
  processor ??= cpus()[0]?.model.trim() || 'CPU';
  return `${processor} (${cpuAddon().instructionSet()})`;
}

async function widen(cost: CostMap, format: CostFormat): Promise<CostMap> {
  const wide = new COST_ARRAYS[format](cost.length);
  await inSlices(1, cost.length, (first, end) => wide.set(cost.subarray(first, end), first));
  return wide;
}

class CpuBackend implements Backend<LoadedCpuFrame> {
  readonly name = 'cpu';
  readonly device = cpuDeviceName();
  // One pair runs while the next waits, so the threads never idle.
  readonly depth = 2;
  readonly hintGrid?: Grid;
  readonly #native = cpuAddon();
  readonly #config: BackendConfig;
  readonly #engine: CpuEngine;
  readonly #frames: CpuFrame[] = [];
  readonly #spareFrames: CpuFrame[] = [];

  constructor(config: BackendConfig) {
    const { width, height, grid, level, hintGrid, threads } = config;
    this.#config = config;
    this.hintGrid = hintGrid && hintGrid < FINEST_HINT_GRID ? FINEST_HINT_GRID : hintGrid;
    this.#engine = this.#native.createEngine(width, height, grid, LEVELS.indexOf(level), threads);
  }

  load(frame: CheckedFrame): LoadedCpuFrame {
    const handle = this.#spareFrames.pop() ?? this.#addFrame();
    const release = (): void => {
      this.#spareFrames.push(handle);
    };
    try {
      this.#native.loadFrame(this.#engine, handle, frame);
    } catch (error) {
      release();
      throw error;
    }
    return { handle, release };
  }

  async compute(first: LoadedCpuFrame, second: LoadedCpuFrame, pair: PairRequest): Promise<PairResult> {
    const { backward, cost, costFormat = 'uint8' } = this.#config;
    const request = { backward, cost, hintGrid: this.hintGrid, hint: pair.hint, temporalHints: pair.temporalHints };
    const maps = await this.#native.estimate(this.#engine, first.handle, second.handle, request);
    const result: PairResult = { forward: { vectors: maps.forward, cost: maps.forwardCost } };
    if (maps.backward) result.backward = { vectors: maps.backward, cost: maps.backwardCost };
    if (costFormat !== 'uint8') {
      for (const each of [result.forward, result.backward])
        if (each?.cost) each.cost = await widen(each.cost, costFormat);
    }
    return result;
  }

  async close(): Promise<void> {
    for (const handle of [...this.#frames, this.#engine]) addon().close(handle);
  }

  #addFrame(): CpuFrame {
    const handle = this.#native.createFrame(this.#engine);
    this.#frames.push(handle);
    return handle;
  }
}

/** Opens the built-in estimator, which serves any valid configuration. */
export function openCpuBackend(config: BackendConfig): Backend {
  return new CpuBackend(config);
}
