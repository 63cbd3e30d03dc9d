import type { CostMap, Grid } from '../field/flow-field.js';
import type { CheckedFrame } from '../field/frame.js';

export { DEFAULT_TIMEOUT_MS } from '../vulkan/core/submit.js';

/** Every value of the `backend` option. */
export const BACKEND_CHOICES = ['auto', 'gpu', 'nvidia', 'arm', 'cpu'] as const;
/** Every value of the `level` option, best quality first. */
export const LEVELS = ['slow', 'medium', 'fast'] as const;
/** Every value of the `costFormat` option, narrowest first. */
export const COST_FORMATS = ['uint8', 'uint16', 'uint32'] as const;
/** The array type of each `costFormat`. */
export const COST_ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array } as const;
/** Every value of the `inputFormat` option, best attested first. */
export const INPUT_FORMATS = ['gray', 'bgra', 'rgba', 'nv12'] as const;

/** A back end to ask for: `gpu` is any hardware, and `auto` is hardware or else the CPU. */
export type BackendChoice = (typeof BACKEND_CHOICES)[number];
/** A back end that computes flow. */
export type BackendName = 'nvidia' | 'arm' | 'cpu';
/** Quality against speed. */
export type Level = (typeof LEVELS)[number];
/** The type of a cost map's numbers. */
export type CostFormat = (typeof COST_FORMATS)[number];
/** The layout in which a GPU receives frames. */
export type InputFormat = (typeof INPUT_FORMATS)[number];

/** A motion in frame pixels; y points down. */
export interface Vector {
  /** Rightwards. */
  x: number;
  /** Downwards. */
  y: number;
}

/** A rectangle in frame pixels. */
export interface Region {
  /** The left column. */
  x: number;
  /** The top row. */
  y: number;
  /** Columns. */
  width: number;
  /** Rows. */
  height: number;
}

/** A session's options, checked and with defaults filled in. */
export interface BackendConfig {
  readonly width: number;
  readonly height: number;
  readonly grid: Grid;
  readonly level: Level;
  readonly cost: boolean;
  readonly costFormat?: CostFormat;
  readonly backward: boolean;
  readonly globalFlow: boolean;
  readonly hintGrid?: Grid;
  readonly allowRegions: boolean;
  readonly inputFormat?: InputFormat;
  readonly threads: number;
  readonly timeout: number;
}

/** What varies from pair to pair. */
export interface PairRequest {
  /** The session's own copy of the hint: an x, y pair for each cell of the back end's hint grid, NaN where there is none. */
  readonly hint?: Float32Array;
  /** The back end may skip the rest of the frame. The session masks it either way. */
  readonly regions?: readonly Region[];
  /** Whether the previous pair's result is a good first guess. Never true for a session's first pair. */
  readonly temporalHints: boolean;
  readonly magnitudeHint?: number;
}

/** One direction's result, in arrays that the caller now owns. */
export interface FlowMaps {
  vectors: Float32Array;
  cost?: CostMap;
}

/** One pair's result. The session derives `globalFlow` from the field where the back end gives none. */
export interface PairResult {
  forward: FlowMaps;
  backward?: FlowMaps;
  globalFlow?: Vector;
}

/** A back end's copy of a frame, which may serve in several pairs. */
export interface LoadedFrame {
  /** Gives the storage back for reuse. Called once, after every pair that uses the frame has settled. */
  release(): void;
}

/** What a session needs of a back end. Pairs run, and settle, in the order in which they were started. */
export interface Backend<Loaded extends LoadedFrame = LoadedFrame> {
  readonly name: BackendName;
  /** The device's name, for people. */
  readonly device: string;
  /** The most pairs that the session may have in flight: enough to keep the device busy. */
  readonly depth: number;
  /** The grid at which it takes hints. Default: the session's own `hintGrid`. */
  readonly hintGrid?: Grid;
  /** Whether it can serve no more: a pair has failed, or its device is lost. */
  readonly failed?: boolean;
  /** Copies the frame before it returns, so the caller's memory is never read while a script could free it. */
  load(frame: CheckedFrame): Loaded;
  compute(first: Loaded, second: Loaded, request: PairRequest): Promise<PairResult>;
  /** Frees everything. Called once, when no pair is in flight. */
  close(): Promise<void>;
}
