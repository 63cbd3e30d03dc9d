// `dump` on whole lists against the usual Python extractor, on one long clip, and its memory.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { usableCores } from '../../lib/cores.js';
import { printTable } from '../rounds.js';
import { DATA_SETS, type DataSet, dataSet, withLongerClips, withMoreClips } from './clips.js';
import { type Command, OUTPUT, ours, PYTHON, watchCommand } from './commands.js';
import { race, rate, ratio } from './race.js';

const PEER = fileURLToPath(new URL('peer.py', import.meta.url));
const SMALL_PAIR_MS = 0.15;
const FULL_HD_PAIR_MS = 1;
const PICTURE_FRAMES = 100;
const TIMES = 10;

function pairsOf({ clips, frames }: DataSet): number {
  return clips.length * (frames - 1);
}

function dumpList(set: DataSet, gpuMs?: number, ...more: string[]): Command {
  const resize = set.shortSide ? ['--resize', `short:${set.shortSide}`] : [];
  const args = ['dump', '--list', set.list, '-o', OUTPUT, '--format', 'xy', ...resize, ...more];
  return { ...ours(args, gpuMs), files: 2 * pairsOf(set) };
}

/** Each list as xy, against Python. */
export async function benchLists(): Promise<void> {
  const rows: string[][] = [];
  for (const name of DATA_SETS) {
    const set = dataSet(name);
    const python = { words: [PYTHON, PEER, set.list, OUTPUT, String(set.shortSide ?? 0)], files: 2 * pairsOf(set) };
    const times = await race({ python, cpu: dumpList(set), gpu: dumpList(set, SMALL_PAIR_MS) });
    const rates = [times.python, times.cpu, times.gpu].map((samples) => rate(pairsOf(set), samples));
    rows.push([name, ...rates, ratio(times.python, times.cpu), ratio(times.python, times.gpu)]);
  }
  const ratios = ['CPU ÷ Python (least 1.25×, goal 2×)', 'simulated GPU ÷ Python (least 1.75×, goal 3×)'];
  printTable(
    `Lists to xy on ${usableCores()} cores, in pairs a second`,
    ['list', 'Python', 'CPU', 'simulated GPU', ...ratios],
    rows,
  );
}

/** One 1080p clip on a simulated GPU, against ffmpeg alone and, if VKOF_BENCH_EARLIER names a built checkout, that. */
export async function benchOneClip(): Promise<void> {
  const {
    clips: [clip],
    frames,
  } = dataSet('hd');
  const dumpClip = (flags: string, files: number, cli?: string): Command => {
    return { ...ours(['dump', clip, '-o', OUTPUT, ...flags.split(' ')], FULL_HD_PAIR_MS, cli), files };
  };
  const pipe = 'ffmpeg -nostdin -v error -i "$0" -pix_fmt gray -f rawvideo - | cat >/dev/null';
  const alone = await race({
    ffmpeg: { words: ['sh', '-c', pipe, clip] },
    dump: dumpClip('--native-grid', frames - 1),
  });
  const rows = [
    [
      '--native-grid',
      rate(frames - 1, alone.dump),
      `${ratio(alone.ffmpeg, alone.dump)} ffmpeg piping gray frames`,
      '0.8×',
    ],
  ];
  const checkout = process.env.VKOF_BENCH_EARLIER;
  for (const [format, least] of Object.entries({ xy: '3×', color: '2×', kitti: '2×' })) {
    const pairs = PICTURE_FRAMES - 1;
    const [flags, files] = [`--format ${format} --frames ${PICTURE_FRAMES}`, format === 'xy' ? 2 * pairs : pairs];
    const earlier = checkout && { earlier: dumpClip(flags, files, join(checkout, 'dist/cli/main.js')) };
    const times = await race<string>({ dump: dumpClip(flags, files), ...earlier });
    const against = earlier ? `${ratio(times.earlier, times.dump)} the earlier release` : 'set VKOF_BENCH_EARLIER';
    rows.push([`--format ${format}`, rate(pairs, times.dump), against, least]);
  }
  printTable('One 1080p clip on a simulated GPU', ['flags', 'pairs a second', 'speed', 'least'], rows);
}

/** Peak memory against the number of clips, their length and the jobs, and the time of the thread that jobs share. */
export async function benchScaling(): Promise<void> {
  const [ucf, many, long] = [dataSet('ucf'), withMoreClips('ucf', TIMES), withLongerClips('ucf', TIMES)];
  const jobs = 2;
  const rows: string[][] = [];
  for (const [backend, gpuMs] of [
    ['CPU', undefined],
    ['simulated GPU', SMALL_PAIR_MS],
  ] as const) {
    const watch = (set: DataSet, count = jobs): ReturnType<typeof watchCommand> =>
      watchCommand(dumpList(set, gpuMs, '--jobs', String(count)));
    const [base, withMany, withLong] = [await watch(ucf), await watch(many), await watch(long)];
    const oneJob = await watch(ucf, jobs - 1);
    // Each job gets four clips in both runs, so that they share their ffmpegs alike.
    const watchHd = (count: number): ReturnType<typeof watchCommand> => watch(withMoreClips('hd', count), count);
    const [hd, hdTwice] = [await watchHd(jobs), await watchHd(2 * jobs)];
    rows.push([
      backend,
      `${base.mib.toFixed(0)} MiB`,
      ...[withMany, withLong].map(({ mib }) => `${(mib / base.mib).toFixed(2)}×`),
      `${(base.mib - oneJob.mib).toFixed(0)} MiB`,
      `${((hdTwice.mib - hd.mib) / jobs).toFixed(0)} MiB`,
      `${((withMany.mainThreadMs - base.mainThreadMs) / (pairsOf(many) - pairsOf(ucf))).toFixed(3)} ms`,
    ]);
  }
  const header = [
    'back end',
    'peak memory',
    `${TIMES}× the clips`,
    `${TIMES}× the length`,
    'each further job',
    'the same on the hd list',
  ];
  printTable(`The ucf list with ${jobs} jobs, ffmpeg included`, [...header, 'event loop a pair (aim: 0.1 ms)'], rows);
}
