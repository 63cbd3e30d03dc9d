import { expectOneOf } from '../expect.js';
import type { CheckedFrame, FrameFormat } from '../field/frame.js';
import { addon, type NativeHandle } from './load.js';

type Unsigned = Uint8Array | Uint16Array | Uint32Array;

/** Every value of `VK_OPTICAL_FLOW_SIMD`. */
export const INSTRUCTION_SETS = ['baseline', 'avx2', 'avx512', 'neon'] as const;

/** A build of the CPU kernels. All of them give the same results. */
export type InstructionSet = (typeof INSTRUCTION_SETS)[number];
/** An estimator, whose pairs run in order on the process's pool of threads. */
export type CpuEngine = NativeHandle<'cpu engine'>;
/** Room for one frame and its pyramid. */
export type CpuFrame = NativeHandle<'cpu frame'>;
/** A copy of an array, which no script can free while another thread reads it. */
export type NativeCopy = NativeHandle<'copy'>;

/** What to compute for a pair. */
export interface CpuRequest {
  backward: boolean;
  cost: boolean;
  temporalHints: boolean;
  hint?: Float32Array;
  hintGrid?: number;
}

/** The maps that a {@link CpuRequest} asked for. */
export interface CpuMaps {
  forward: Float32Array;
  backward?: Float32Array;
  forwardCost?: Uint8Array;
  backwardCost?: Uint8Array;
}

/** The addon's CPU functions. Sizes are those of the frame, in pixels. */
export interface CpuAddon {
  instructionSet(): InstructionSet;
  limitInstructionSet(widest: InstructionSet): void;
  /** Until the handle is closed, the memory of collected results stays in the process for later ones. */
  keepResultMemory(): NativeHandle;
  /** Offers a buffer that no script will touch again to any later result of exactly its size. */
  recycle(buffer: ArrayBufferLike): void;
  /** `level` is an index into `LEVELS`. */
  createEngine(width: number, height: number, grid: number, level: number, threads: number): CpuEngine;
  createFrame(engine: CpuEngine): CpuFrame;
  loadFrame(engine: CpuEngine, into: CpuFrame, frame: CheckedFrame): void;
  estimate(engine: CpuEngine, first: CpuFrame, second: CpuFrame, request: CpuRequest): Promise<CpuMaps>;
  upsampleVectors(
    vectors: Float32Array,
    width: number,
    height: number,
    grid: number,
    target?: Float32Array,
  ): Float32Array;
  /** Gives the cells of `targetGrid` the vectors under their centres. Default: all rows, of a new field. */
  regridVectors(
    vectors: Float32Array,
    width: number,
    height: number,
    grid: number,
    targetGrid: number,
    firstRow?: number,
    endRow?: number,
    target?: Float32Array,
  ): Float32Array;
  upsampleCost(cost: Unsigned, width: number, height: number, grid: number): Unsigned;
  dominantMotion(vectors: Float32Array): [x: number, y: number];
  createCopy(bytes: number): NativeCopy;
  fillCopy(copy: NativeCopy, source: ArrayBufferView, firstByte: number, endByte: number): void;
  warp(
    vectors: NativeCopy,
    width: number,
    height: number,
    grid: number,
    pixels: NativeCopy,
    format: FrameFormat,
    stride: number,
  ): Promise<Uint8Array>;
  findOcclusions(
    forward: NativeCopy,
    width: number,
    height: number,
    grid: number,
    backward: NativeCopy,
    backwardGrid: number,
  ): Promise<Uint8Array>;
}

let widestAllowed = 'avx512';

/** The addon's CPU functions, loaded on first use. */
export function cpuAddon(): CpuAddon {
  const native = addon().cpu as CpuAddon;
  // The variable is read here, as reading it on another thread could crash while a script changes the environment.
  const widest = process.env.VK_OPTICAL_FLOW_SIMD || 'avx512';
  if (widest !== widestAllowed) {
    native.limitInstructionSet(expectOneOf('VK_OPTICAL_FLOW_SIMD', widest, INSTRUCTION_SETS));
    widestAllowed = widest;
  }
  return native;
}

/** The instruction sets that this machine can run, narrowest first. */
export function usableInstructionSets(): readonly InstructionSet[] {
  const widest = cpuAddon().instructionSet();
  return widest === 'neon' ? ['baseline', 'neon'] : INSTRUCTION_SETS.slice(0, INSTRUCTION_SETS.indexOf(widest) + 1);
}
