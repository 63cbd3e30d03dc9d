import { types } from 'node:util';
import { cpuAddon } from '../addon/cpu.js';
import { ValidationError } from '../errors.js';
import { expectInteger, expectKeys, expectOneOf } from '../expect.js';
import { checkFrameSize } from './frame.js';
import { sampleCells } from './sample.js';

/** Every cell size, in pixels. */
export const GRIDS = [1, 2, 4, 8] as const;

/** The side of the square of pixels that one vector stands for. */
export type Grid = (typeof GRIDS)[number];

/** One number a cell; larger means less reliable. The scale differs between back ends. */
export type CostMap = Uint8Array | Uint16Array | Uint32Array;

/** What a {@link FlowField} is made from. */
export interface FlowFieldInit {
  /** Cells in a row. */
  width: number;
  /** Rows of cells. */
  height: number;
  /** An x, y pair for each cell. The field keeps this array; it makes no copy. */
  vectors: Float32Array;
  /** Default 1. */
  grid?: Grid;
  /** One number for each cell. */
  cost?: CostMap;
  /** Default `width × grid`. */
  frameWidth?: number;
  /** Default `height × grid`. */
  frameHeight?: number;
}

const INIT_KEYS = ['width', 'height', 'vectors', 'grid', 'cost', 'frameWidth', 'frameHeight'];

/** The number of cells that cover `pixels`. */
export function cellCount(pixels: number, grid: number): number {
  return Math.ceil(pixels / grid);
}

/** Refuses anything but a Float32Array of an x, y pair for each of `cells`. */
export function checkVectors(field: string, vectors: unknown, cells: number): Float32Array {
  if (types.isFloat32Array(vectors) && vectors.length === cells * 2) return vectors;
  throw new ValidationError({ field, received: vectors, allowed: `a Float32Array of ${cells * 2} numbers` });
}

function checkCost(cost: unknown, cells: number): CostMap {
  const unsigned = types.isUint8Array(cost) || types.isUint16Array(cost) || types.isUint32Array(cost);
  if (unsigned && cost.length === cells) return cost;
  throw new ValidationError({ field: 'cost', received: cost, allowed: `an unsigned typed array of ${cells} numbers` });
}

function checkFrameSide(field: string, pixels: number | undefined, cells: number, grid: Grid): number {
  return expectInteger(field, pixels ?? cells * grid, (cells - 1) * grid + 1, cells * grid);
}

/** Motion on a grid of cells. The point p of the first frame is at p + v in the second; y points down. */
export class FlowField {
  /** Cells in a row: the frame's width ÷ grid, rounded up. */
  readonly width: number;
  /** Rows of cells: the frame's height ÷ grid, rounded up. */
  readonly height: number;
  /** The side of a cell in pixels. */
  readonly grid: Grid;
  /** An x, y pair for each cell, top row first, in frame pixels at any grid. NaN where unknown. */
  readonly vectors: Float32Array;
  /** How unreliable each vector is, if the session was asked for it. */
  readonly cost?: CostMap;
  /** The width in pixels of the frames that the field describes. */
  readonly frameWidth: number;
  /** The height in pixels of the frames that the field describes. */
  readonly frameHeight: number;

  constructor(init: FlowFieldInit) {
    expectKeys('init', init, INIT_KEYS);
    const { width, height } = checkFrameSize('', init.width, init.height);
    this.width = width;
    this.height = height;
    this.grid = expectOneOf('grid', init.grid ?? 1, GRIDS);
    this.vectors = checkVectors('vectors', init.vectors, width * height);
    if (init.cost !== undefined) this.cost = checkCost(init.cost, width * height);
    this.frameWidth = checkFrameSide('frameWidth', init.frameWidth, width, this.grid);
    this.frameHeight = checkFrameSide('frameHeight', init.frameHeight, height, this.grid);
  }

  /**
   * The motion at a position in the first frame, interpolated between cell centres. Whole numbers are the centres of
   * pixels, where it gives what `dense()` has. A position outside the frame gets the motion of the nearest edge.
   * It is NaN where the motion is unknown.
   */
  sample(x: number, y: number): { x: number; y: number } {
    checkVectors('vectors', this.vectors, this.width * this.height);
    return sampleCells(this, x, y);
  }

  /**
   * A field with one vector per frame pixel, interpolated between cell centres. A pixel is unknown exactly where its
   * own cell is, and takes its own cell's cost. At grid 1 with no `target`, this is the field itself.
   *
   * @param target An array of `frameWidth × frameHeight × 2` numbers to fill, which saves an allocation per frame.
   */
  dense(target?: Float32Array): FlowField {
    if (this.grid === 1 && target === undefined) return this;
    const { width, height } = checkFrameSize('frame ', this.frameWidth, this.frameHeight);
    checkVectors('vectors', this.vectors, this.width * this.height);
    if (target !== undefined) checkVectors('target', target, width * height);
    const addon = cpuAddon();
    const vectors = addon.upsampleVectors(this.vectors, width, height, this.grid, target);
    const cost =
      this.cost && addon.upsampleCost(checkCost(this.cost, this.width * this.height), width, height, this.grid);
    return new FlowField({ width, height, vectors, cost });
  }
}
