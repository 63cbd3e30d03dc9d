import { availableParallelism } from 'node:os';
import type { FlowField } from '../../field/flow-field.js';
import { colorize } from '../../io/flow/color.js';
import { encodeNpy } from '../../io/flow/npy.js';
import { allKnown } from '../../io/flow/numbers.js';
import { encodeFlow } from '../../io/flow/write.js';
import { writeWhole } from '../../io/output-file.js';
import type { VideoWriter } from '../../io/video-writer.js';
import type { FlowResult } from '../../session/types.js';
import type { InputGuard } from '../input-guard.js';
import { isPictureFormat, type Layout, type Part } from './layout.js';
import { discardField } from './memory.js';

const GLOBAL_FLOW_VERSION = 1;

/** libuv's pool, in which sharp encodes, has four threads. */
const MAX_ENCODERS = 4;

/** How results are written. */
export interface WriterOptions {
  layout: Layout;
  guard: InputGuard;
  nativeGrid?: boolean;
  scale?: number;
  bound?: number;
  /** Where the pictures go, in place of files. */
  videos?: ReadonlyMap<Part, VideoWriter>;
  /** Whether a file of an earlier run is to be kept. */
  isFinished?(file: string): boolean;
}

/** One write at a time, with the memory that it needs. */
interface Lane {
  dense?: Float32Array;
  idle: Promise<void>;
}

/** Writes results while the next are being computed, a few at a time, so that memory stays bounded. */
export class ResultWriter {
  /** Pairs of which a file was written. */
  pairs = 0;
  /** Vectors that did not fit the format. */
  clamped = 0;
  private readonly lanes: Lane[];
  private turn = 0;
  private failure?: { error: unknown };

  constructor(private readonly options: WriterOptions) {
    const count = isPictureFormat(options.layout.format) ? Math.min(availableParallelism() + 1, MAX_ENCODERS) : 2;
    this.lanes = Array.from({ length: count }, () => ({ idle: Promise.resolve() }));
  }

  /** Starts writing the pair at frame `index` once there is room, then frees it. Throws if an earlier write failed. */
  async add(index: number, result: FlowResult): Promise<void> {
    const lane = this.lanes[this.turn++ % this.lanes.length];
    await lane.idle;
    if (this.failure) throw this.failure.error;
    lane.idle = this.writePair(lane, index, result)
      .then(() => {
        for (const field of [result.forward, result.backward]) if (field) discardField(field);
      })
      .catch((error: unknown) => {
        this.failure ??= { error };
      });
  }

  /** Waits for every write, and throws if one failed. */
  async finish(): Promise<void> {
    await Promise.all(this.lanes.map((lane) => lane.idle));
    if (this.failure) throw this.failure.error;
  }

  private async writePair(lane: Lane, index: number, { forward, backward, globalFlow }: FlowResult): Promise<void> {
    const { layout, videos } = this.options;
    if (layout.parts.every((part) => this.isFinished(part, index))) return;
    // Nothing may be awaited before a video has its frames, or a later pair could overtake this one.
    const framesTaken = Array.from(videos ?? [], ([part, video]) => {
      const field = this.expand(lane, part === 'backward' && backward ? backward : forward);
      return video.write(colorize(field, { scale: this.options.scale }));
    });
    await Promise.all(framesTaken);
    await this.writeDirection(lane, index, forward, 'forward', 'cost');
    if (backward) await this.writeDirection(lane, index, backward, 'backward', 'backward-cost');
    if (globalFlow) {
      const text = JSON.stringify({ version: GLOBAL_FLOW_VERSION, frame: index, x: globalFlow.x, y: globalFlow.y });
      await this.writePart('global', index, [[Buffer.from(`${text}\n`)]]);
    }
    this.pairs++;
  }

  private async writeDirection(lane: Lane, index: number, cells: FlowField, part: Part, costPart: Part): Promise<void> {
    const { layout, videos, scale, bound } = this.options;
    const wantsFlow = !videos && !this.isFinished(part, index);
    if (!wantsFlow && !cells.cost) return;
    const field = this.expand(lane, cells);
    if (wantsFlow) {
      const options = { format: layout.format, scale, bound, complete: allKnown(cells.vectors) };
      const { contents, clamped } = await encodeFlow(layout.filesOf(part, index)[0], field, options);
      await this.writePart(part, index, contents);
      this.clamped += clamped;
    }
    if (field.cost) await this.writePart(costPart, index, [encodeNpy(field.cost, [field.height, field.width])]);
  }

  private expand(lane: Lane, cells: FlowField): FlowField {
    if (this.options.nativeGrid || cells.grid === 1) return cells;
    lane.dense ??= new Float32Array(2 * cells.frameWidth * cells.frameHeight);
    return cells.dense(lane.dense);
  }

  private isFinished(part: Part, index: number): boolean {
    const { layout, isFinished } = this.options;
    return isFinished !== undefined && layout.filesOf(part, index).every(isFinished);
  }

  private async writePart(part: Part, index: number, contents: readonly Buffer[][]): Promise<void> {
    const { layout, guard, isFinished } = this.options;
    for (const [position, file] of layout.filesOf(part, index).entries()) {
      if (isFinished?.(file)) continue;
      guard.check(file);
      await writeWhole(file, contents[position]);
    }
  }
}
