import { type Band, imageAddon, type SampleArray } from '../../addon/image.js';
import { ValidationError } from '../../errors.js';
import { expectKeys } from '../../expect.js';
import { noticeAbout } from '../notice.js';
import type { Picture } from '../sharp.js';

/** The samples that become black and white. */
export interface Levels {
  low: number;
  high: number;
}

/**
 * How samples are mapped to 8 bits. `full` maps the whole range of their type. `auto` does the same, unless they use
 * little of it: then it stretches the part that they use.
 */
export type SampleRange = 'auto' | 'full' | Levels;

/** A frame as it is stored, before it is mapped to 8 bits. */
export interface Samples {
  width: number;
  height: number;
  format: Picture['format'];
  /** Unpadded, top row first, in this machine's byte order. */
  data: SampleArray;
  /** The whole range of its type, such as 0 to 1023. Left out, it is 0 to 255. */
  full?: Levels;
  /** Whether `auto` must leave it alone, as it does all 8-bit samples. Set it for colour video. */
  isOrdinary?: boolean;
  /** The frame over its whole range, where that is not a linear mapping. */
  atFullRange?(): Promise<Picture>;
}

/** How to map samples to 8 bits. */
export interface RangeOptions {
  /** Default `auto`. */
  range?: SampleRange;
  /** Hears what the user should know, such as that samples were stretched. */
  onNotice?(text: string): void;
}

const BYTE_LEVELS: Levels = { low: 0, high: 255 };
/** Floats that count gray levels are rounded down. */
const FLOAT_BYTE_LEVELS: Levels = { low: 0.5, high: 255.5 };
/** How far floats may overshoot their usual range, as after a filter. */
const OVERSHOOT = 0.1;
/** How many times wider the band may grow to take in other frames. */
const MAX_WIDENING = 4;
/** The share of a frame that must be clipped for a notice. */
const BAD_CLIPPING = 0.1;

/** Refuses anything but a {@link SampleRange}. */
export function checkRange(field: string, value: unknown): SampleRange {
  if (value === 'auto' || value === 'full') return value;
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    expectKeys(field, value, ['low', 'high']);
    const { low, high } = value as Levels;
    if (Number.isFinite(low) && Number.isFinite(high) && low < high) return { low, high };
  }
  const allowed = '"auto", "full", or finite numbers { low, high } with low below high';
  throw new ValidationError({ field, received: value, allowed });
}

/** Whether the automatic mapping of a frame depends on the values in its clip. */
export function isDeep({ data, isOrdinary }: Samples): boolean {
  return data.BYTES_PER_ELEMENT > 1 && !isOrdinary;
}

function isFloat({ data }: Samples): boolean {
  return data instanceof Float32Array || data instanceof Float64Array;
}

function spanOf({ low, high }: Levels): number {
  return high - low;
}

/** The first band that is more than noise, widened to take in the others as far as that leaves it enough contrast. */
function joinBands(bands: readonly Band[]): Levels {
  const main = bands.find((band) => !band.isNoise) ?? bands[0];
  return bands.reduce<Levels>((joined, band) => {
    const wider = { low: Math.min(joined.low, band.low), high: Math.max(joined.high, band.high) };
    return spanOf(wider) <= MAX_WIDENING * spanOf(main) ? wider : joined;
  }, main);
}

/** Rounds a band outwards to round numbers, so that similar frames mostly get the same one. */
function roundOutwards({ low, high }: Levels, minStep: number): Levels {
  const largest = (high - low) / 8;
  const power = 10 ** Math.floor(Math.log10(largest));
  const step = Math.max(minStep, power * ([5, 2].find((factor) => factor * power <= largest) ?? 1));
  // Without the rounding, 3 × 0.1 would be told as 0.30000000000000004.
  const [from, to] = [Math.floor(low / step), Math.ceil(high / step)].map((steps) =>
    Number((steps * step).toPrecision(15)),
  );
  return from < to ? { low: from, high: to } : { low, high };
}

/** Whether a band makes fair use of a type's range: a quarter of it, or a sixteenth for 10 bits, which may be dark. */
function fills(band: Levels, full: Levels, hasFloats: boolean): boolean {
  const span = Math.abs(spanOf(full));
  if (!hasFloats) return spanOf(band) >= span / (span < 1024 ? 16 : 4);
  return (
    spanOf(band) >= span / 4 && band.low >= full.low - OVERSHOOT * span && band.high <= full.high + OVERSHOOT * span
  );
}

function levelsText({ low, high }: Levels): string {
  return `${low}:${high}`;
}

/** The one mapping to 8 bits for a pair or a clip. Until it is settled, it maps the whole range of each type. */
export class RangeMapper {
  /** Whether {@link settle} has nothing more to learn. */
  isSettled: boolean;
  /** The samples that become black and white, if they are not those of the type. */
  levels?: Levels;
  private floatLevels?: Levels;
  /** The share that is clipped even in the frames that settled the mapping, such as an area without data. */
  private usualClipping = 0;
  private hasToldOfClipping = false;

  /** `path` is the name of the pair or clip in notices. */
  constructor(
    private readonly path: string,
    private readonly options: RangeOptions,
  ) {
    if (typeof options.range === 'object') this.levels = options.range;
    this.isSettled = this.levels !== undefined;
  }

  /**
   * Settles the mapping from some frames, the most important first. They must not depend on which frames are selected.
   * If each holds only one value, the mapping stays unsettled, so that a source which cannot seek may offer the next.
   */
  async settle(frames: readonly Samples[]): Promise<void> {
    if (this.isSettled) return;
    const deep = frames.filter(isDeep);
    const measured = await Promise.all(
      deep.map(({ data, width, height, format }) =>
        imageAddon().measureBand(data, width, height, format === 'rgb' ? 3 : 1),
      ),
    );
    const bands = measured.filter((band) => band !== undefined);
    this.isSettled = deep.length === 0 || bands.length > 0;
    if (bands.length === 0) return;

    const band = joinBands(bands);
    const hasFloats = isFloat(deep[0]);
    if (hasFloats && band.high >= 2 && !deep[0].atFullRange) this.floatLevels = FLOAT_BYTE_LEVELS;
    if (this.options.range === 'full') return;
    if (!fills(band, this.levelsOf(deep[0]), hasFloats)) {
      this.levels = roundOutwards(band, hasFloats ? 0 : 1);
      this.tell(
        `its samples were stretched to 8 bits with --range ${levelsText(this.levels)}, the values that they use; ` +
          '--range full turns this off',
      );
    }
    const clipping = await Promise.all(deep.map(async (frame) => (await this.map(frame)).clipping));
    this.usualClipping = Math.min(...clipping);
  }

  /** A frame in 8 bits: `frame.data` itself if that needs no mapping, else `target` or new memory. `index` is for notices. */
  async toPicture(frame: Samples, index?: number, target?: Uint8Array): Promise<Picture> {
    const { width, height, format, data, full, atFullRange } = frame;
    const isStretched = this.stretches(frame);
    if (!isStretched && atFullRange) return atFullRange();
    if (!isStretched && !full && data instanceof Uint8Array) return { width, height, data, format };
    const { bytes, clipping } = await this.map(frame, target);
    if ((isStretched || isFloat(frame)) && clipping > this.usualClipping + BAD_CLIPPING && !this.hasToldOfClipping) {
      this.hasToldOfClipping = true;
      const { low, high } = this.levelsOf(frame);
      this.tell(
        `${Math.round(100 * clipping)}% of ${index === undefined ? 'the image' : `frame ${index}`} lies outside ` +
          `${low} to ${high} and is clipped, which hides motion there; --range LO:HI sets a wider range`,
      );
    }
    return { width, height, data: bytes, format };
  }

  private stretches(frame: Samples): boolean {
    return this.levels !== undefined && (isDeep(frame) || this.levels === this.options.range);
  }

  private levelsOf(frame: Samples): Levels {
    const full = (isFloat(frame) ? this.floatLevels : undefined) ?? frame.full ?? BYTE_LEVELS;
    if (!this.levels || !this.stretches(frame)) return full;
    // Some files store white as 0.
    return full.low < full.high ? this.levels : { low: this.levels.high, high: this.levels.low };
  }

  private async map(frame: Samples, target?: Uint8Array): Promise<{ bytes: Uint8Array; clipping: number }> {
    const { low, high } = this.levelsOf(frame);
    const bytes = target ?? Buffer.allocUnsafeSlow(frame.data.length);
    const clipped = await imageAddon().mapToBytes(frame.data, low, high, bytes);
    return { bytes, clipping: clipped / bytes.length };
  }

  private tell(text: string): void {
    this.options.onNotice?.(noticeAbout(this.path, text));
  }
}
