import { MOTION_KEYS } from '../../field/motion-stats.js';
import type { Size } from '../../io/frames/clip.js';
import type { ClipRead } from '../../io/frames/read-together.js';
import { classifyPairs, type MeasuredPair } from './cuts.js';
import { type Figures, type PairScore, SCORE_VERSION, type ScoredClip } from './types.js';

/** The keys of a clip's record, in order. */
export const CLIP_KEYS = ['path', 'width', 'height', 'fps', 'pairs', ...MOTION_KEYS, 'cuts', 'error', 'version'];
/** The keys of a pair's record, in order. */
export const PAIR_KEYS = ['path', 'from', 'to', 'time', 'cut', ...MOTION_KEYS, 'version'];

/** Keeps the digits that vectors have. */
function rounded(value: number | undefined): number | null {
  return value !== undefined && Number.isFinite(value) ? Number(value.toPrecision(7)) : null;
}

function meansOf(pairs: readonly MeasuredPair[]): Figures {
  const mean = (key: keyof Figures): number => pairs.reduce((sum, { stats }) => sum + stats[key], 0) / pairs.length;
  return Object.fromEntries(MOTION_KEYS.map((key) => [key, rounded(mean(key))])) as Figures;
}

/** The records of a clip whose pairs have all been measured. */
export function recordsOf(
  path: string,
  { clip, request }: ClipRead,
  { width, height }: Size,
  pairs: readonly MeasuredPair[],
): ScoredClip {
  const kinds = classifyPairs(pairs);
  const { rate } = clip.facts;
  const fps = rounded(rate && Math.min(rate, request.fps ?? rate) / request.step);
  const means = meansOf(pairs.filter((_, at) => kinds[at] === 'measured'));
  const cuts = pairs.filter((_, at) => kinds[at] === 'cut').map(({ to }) => to);
  const pairRecord = (pair: MeasuredPair, at: number): PairScore => ({
    ...{ from: pair.from, to: pair.to, time: rounded(pair.time), cut: kinds[at] === 'cut' },
    ...meansOf(kinds[at] === 'measured' ? [pair] : []),
  });
  return {
    record: { path, width, height, fps, pairs: pairs.length, ...means, cuts, version: SCORE_VERSION },
    pairs: () => pairs.map(pairRecord),
  };
}
