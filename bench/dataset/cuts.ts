// The cuts that `score` finds, beside ffmpeg's scdet. VKOF_BENCH_CUTS=tuning takes the clips that the rules were chosen on.
import { execFileSync } from 'node:child_process';
import { printTable } from '../rounds.js';
import { ours } from './commands.js';
import { type CutClip, type CutSetName, cutClips } from './cut-clips.js';

const SCDET_DEFAULT = 10;

/** The frames that a detector calls cuts. */
type Detector = (clip: CutClip) => number[];

function scdetScores({ path }: CutClip): number[] {
  const filter = 'scdet,metadata=print:key=lavfi.scd.score:file=-';
  const log = execFileSync('ffmpeg', ['-v', 'error', '-i', path, '-vf', filter, '-f', 'null', '-'], {
    encoding: 'utf8',
  });
  return Array.from(log.matchAll(/lavfi\.scd\.score=([\d.]+)/g), ([, value]) => Number(value));
}

/** A cut counts as found only at its exact frame. */
function tally(
  clips: readonly CutClip[],
  detect: Detector,
): { missed: number; wrong: number; precision: number; recall: number; f1: number } {
  let [right, found, cuts] = [0, 0, 0];
  for (const clip of clips) {
    const frames = detect(clip);
    right += frames.filter((frame) => clip.cuts.includes(frame)).length;
    found += frames.length;
    cuts += clip.cuts.length;
  }
  return {
    missed: cuts - right,
    wrong: found - right,
    precision: right / found,
    recall: right / cuts,
    f1: (2 * right) / (found + cuts),
  };
}

/** Precision and recall, and the errors on each kind of clip. */
export async function benchCuts(): Promise<void> {
  const name = (process.env.VKOF_BENCH_CUTS ?? 'report') as CutSetName;
  const clips = cutClips(name);
  const [program, ...args] = ours(['score', ...clips.map(({ path }) => path), '--json']).words;
  const { records } = JSON.parse(execFileSync(program, args, { encoding: 'utf8' }));
  const scores = new Map(clips.map((clip) => [clip, scdetScores(clip)]));
  const scdet =
    (threshold: number): Detector =>
    (clip) =>
      scores.get(clip)?.flatMap((value, frame) => (value >= threshold ? [frame] : [])) ?? [];
  const thresholds = Array.from({ length: 80 }, (_, at) => (at + 1) / 2);
  const [best] = thresholds.sort((a, b) => tally(clips, scdet(b)).f1 - tally(clips, scdet(a)).f1);
  const detectors: Record<string, Detector> = {
    score: (clip) => records[clips.indexOf(clip)].cuts,
    [`scdet at its default, ${SCDET_DEFAULT}`]: scdet(SCDET_DEFAULT),
    [`scdet at its best for these clips, ${best}`]: scdet(best),
  };
  const cuts = clips.flatMap((clip) => clip.cuts).length;
  const events = clips.reduce((sum, clip) => sum + clip.events, 0);
  printTable(
    `Cuts in the ${name} clips: ${cuts} cuts and ${events} hard events that are none`,
    ['detector', 'precision', 'recall', 'F1'],
    Object.entries(detectors).map(([label, detect]) => {
      const { precision, recall, f1 } = tally(clips, detect);
      return [label, ...[precision, recall, f1].map((share) => share.toFixed(3))];
    }),
  );
  printTable(
    'Cuts missed, and false ones',
    ['clips', ...Object.keys(detectors)],
    [...new Set(clips.map(({ kind }) => kind))].map((kind) => {
      const ofKind = clips.filter((clip) => clip.kind === kind);
      const tallies = Object.values(detectors).map((detect) => tally(ofKind, detect));
      return [kind, ...tallies.map(({ missed, wrong }) => `${missed}, ${wrong}`)];
    }),
  );
}
