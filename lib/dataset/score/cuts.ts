import type { Match, Shift } from '../../addon/score.js';
import type { MotionStats } from '../../field/motion-stats.js';

/** Flow explains a pair if it finds this share of the detail again. Chance and a station's logo account for less. */
const EXPLAINED_SHARE = 0.2;
/** A pair that matches less of its detail than this is partly hidden. */
const CLEAR_SHARE = 0.8;
/** A cut changes at least this share of the picture. A small object that flow loses changes less. */
const LEAST_LOSS = 0.15;
/** So small a share of the picture may match by chance. */
const FEW_BLOCKS = 0.1;
/** In gray levels: a jump that tells one plain picture from another. */
const LEAST_JUMP = 12;
/** In gray levels. Noise changes the means of blocks by less. */
const NOISE_CHANGE = 4;
/** A jump is sudden if it is this many times the change before it. */
const SUDDEN = 3;
/** The best of all shifts lines up unrelated pictures less well than this. */
const PAN_LIKENESS = 0.45;
/** A camera has inertia: next to a fast pan it moves at this share of the speed or more. */
const LEAST_PACE = 0.25;
/** As a share of the diagonal. Slower motion neither blurs a frame nor outruns flow, so it excuses no break. */
const FAST_MOTION = 0.02;
/** Near the dark end of a fade, each frame has less than this share of its neighbour's contrast. */
const FADE_RATIO = 0.9;
/** In gray levels. Flow still explains a fade while the picture has more contrast than this. */
const FAINT_CONTRAST = 12;
/** The share of the picture that must have matched for it to count as covered with grain. */
const GRAINY_SHARE = 0.5;

/** What is known about a pair of frames. */
export interface MeasuredPair {
  /** The indices of its frames in the source. */
  from: number;
  to: number;
  /** The time of the second frame, in seconds. */
  time?: number;
  stats: MotionStats;
  match: Match;
  /** Flow does not explain it. */
  isBreak: boolean;
  /** For a break: a shift of the whole picture that does explain it. `stats` are then those of the shift. */
  shift?: Shift;
  /** It lies between the loss of the picture and its return. */
  isInterruption?: boolean;
}

/**
 * `measured`: the figures hold. `cut`: the second frame starts a new shot. `hidden`: the shot goes on, but a flash, a
 * fade or something close to the lens hides its motion.
 */
export type PairKind = 'measured' | 'cut' | 'hidden';

/** The share of a pair's detail that flow finds again. */
function matchedShare({ matched, unmatched }: Match): number {
  return matched && matched / (matched + unmatched);
}

/** Whether flow loses more of a pair's detail than ordinary motion would make it. */
export function isPartlyLost(match: Match): boolean {
  return match.unmatched > 0 && matchedShare(match) < CLEAR_SHARE;
}

function losesDetail(match: Match): boolean {
  return match.unmatched >= LEAST_LOSS && matchedShare(match) < EXPLAINED_SHARE;
}

/** Whether a pair's detail is only coarse noise: it never matches, and the picture behind it stays the same. */
export function isNoise(match: Match, before?: Match): boolean {
  return losesDetail(match) && match.change < NOISE_CHANGE && (before?.matched ?? 0) < FEW_BLOCKS;
}

/** Whether flow fails to explain a pair in which much has changed. `before` is the match of the pair before. */
export function isBreak(match: Match, before?: Match): boolean {
  const { matched = 0, change = 0 } = before ?? {};
  // Detail as fine as grain passes for noise when it is lost, but noise would not have matched before.
  const losesGrain = matched > GRAINY_SHARE && match.matched + match.unmatched < EXPLAINED_SHARE * matched;
  // Plain pictures have too little detail to go by.
  const jumps = match.matched < FEW_BLOCKS && match.change >= Math.max(LEAST_JUMP, SUDDEN * change);
  return (losesDetail(match) && !isNoise(match, before)) || losesGrain || jumps;
}

/** Whether a shift of the whole picture explains a pair. */
export function isPan({ likeness }: Shift): boolean {
  return likeness >= PAN_LIKENESS;
}

/** The faint breaks at the end of a run of pairs that lose contrast. Pairs in reverse order give those of a fade in. */
function fadingBreaks(pairs: readonly MeasuredPair[], contrastsOf: (match: Match) => number[]): MeasuredPair[] {
  let isFading = false;
  return pairs.filter((pair) => {
    const [before, after] = contrastsOf(pair.match);
    isFading = after < FADE_RATIO * before && (isFading || !pair.isBreak);
    return isFading && pair.isBreak && after < FAINT_CONTRAST;
  });
}

/** A plain picture has no contrast to lose, so its fade shows only as a jump that goes on. */
function startsPlainFade({ match }: MeasuredPair, after?: MeasuredPair): boolean {
  if (!after || after.isBreak || match.unmatched >= LEAST_LOSS) return false;
  return after.match.matched < FEW_BLOCKS && after.match.change >= Math.max(LEAST_JUMP, match.change / SUDDEN);
}

/** Whether the camera's motion in a neighbouring pair makes a pan believable. */
function keepsPace({ stats }: MeasuredPair, other?: MeasuredPair): boolean {
  if (!other || (other.isBreak && !other.shift)) return false;
  return other.stats.relative >= FAST_MOTION && other.stats.camera >= LEAST_PACE * stats.camera;
}

/** Whether a flash has left too little of the picture for its field to be trusted. */
function isWashedOut({ match, isInterruption }: MeasuredPair): boolean {
  const contrasts = [match.firstContrast, match.secondContrast];
  const isClipped = 2 * Math.min(...contrasts) < Math.max(...contrasts) && isPartlyLost(match);
  return isClipped || (isInterruption === true && match.matched === 0);
}

/** Tells the cuts among a clip's pairs from the other breaks. */
export function classifyPairs(pairs: readonly MeasuredPair[]): PairKind[] {
  const fades = new Set([
    ...fadingBreaks(pairs, (match) => [match.firstContrast, match.secondContrast]),
    ...fadingBreaks(pairs.toReversed(), (match) => [match.secondContrast, match.firstContrast]),
  ]);
  return pairs.map((pair, at) => {
    if (!pair.isBreak) return isWashedOut(pair) ? 'hidden' : 'measured';
    const [before, after] = [pairs[at - 1], pairs[at + 1]];
    if (pair.shift && (keepsPace(pair, before) || keepsPace(pair, after))) return 'measured';
    return pair.isInterruption || fades.has(pair) || startsPlainFade(pair, after) ? 'hidden' : 'cut';
  });
}
