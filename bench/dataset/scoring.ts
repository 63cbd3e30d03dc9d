// `score` on whole lists against the usual Python scorer.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { usableCores } from '../../lib/cores.js';
import { printTable } from '../rounds.js';
import { dataSet } from './clips.js';
import { OUTPUT, ours, PYTHON } from './commands.js';
import { race, rate, ratio } from './race.js';

const PEER = fileURLToPath(new URL('score_peer.py', import.meta.url));
const SCORES = join(OUTPUT, 'scores.jsonl');

const CASES = [
  { name: 'ucf', fps: 0, least: '3×' },
  { name: 'hd', fps: 2, least: '1.25×' },
] as const;

function pairsScored(): number {
  const lines = readFileSync(SCORES, 'utf8').trim().split('\n');
  return lines.reduce((sum, line) => sum + JSON.parse(line).pairs, 0);
}

/** Each list at its rate, against Farneback. */
export async function benchScores(): Promise<void> {
  const rows: string[][] = [];
  for (const { name, fps, least } of CASES) {
    const { list, shortSide = 0 } = dataSet(name);
    const flags = [fps ? ['--fps', String(fps)] : [], shortSide ? ['--resize', `short:${shortSide}`] : []].flat();
    const pairs = new Set<number>();
    const check = (): void => void pairs.add(pairsScored());
    const times = await race({
      python: { words: [PYTHON, PEER, list, SCORES, String(fps), String(shortSide)], check },
      cpu: { ...ours(['score', '--list', list, '-o', SCORES, ...flags]), check },
    });
    if (pairs.size > 1) throw new Error(`the scorers took different numbers of pairs: ${[...pairs].join(' and ')}`);
    const rates = [times.python, times.cpu].map((samples) => rate([...pairs][0], samples));
    rows.push([[name, ...flags].join(' '), ...rates, ratio(times.python, times.cpu), least]);
  }
  const header = ['list', 'Python', 'CPU', 'CPU ÷ Python', 'least'];
  printTable(`Scores on ${usableCores()} cores, in pairs a second`, header, rows);
}
