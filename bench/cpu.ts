// The CPU back end against OpenCV's DIS and DeepFlow: cpu.ts [FOLDER OF PAIRS]. With the folder it also measures error
// on real scenes, and draws docs/error-against-time.svg. Needs ffmpeg and Debian's python3-opencv and opencv-doc.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cpuDeviceName } from '../lib/backends/cpu.js';
import { GRIDS } from '../lib/field/flow-field.js';
import { computeFlow, type FlowField, type FlowSettings } from '../lib/index.js';
import { readFlow, readFrame } from '../lib/io/index.js';
import { type Accuracy, findPairs, measureAccuracy, overallError } from './cpu/accuracy.js';
import { caseError, caseFrames, HARD_CASES } from './cpu/cases.js';
import { openSession, reportInstructionSets, reportScaling } from './cpu/engine.js';
import { type Footage, makeFootage, readPairs, timePairs } from './cpu/footage.js';
import { DIS_PRESETS, type Method, Peer } from './cpu/peer.js';
import { type PlotPoint, plotErrorAgainstTime } from './cpu/plot.js';
import type { ProgramKind } from './cpu/program.js';
import { alternate, type Measure, median, medianRatio, printTable } from './rounds.js';

type Times = Record<string, number[]>;
type Accuracies = Record<string, Accuracy>;

const ROUNDS = 7;
const LAPS = { fast: 4, medium: 1, slow: 1 };
const OURS = Object.fromEntries(
  (['fast', 'medium', 'slow'] as const).flatMap((level) =>
    GRIDS.toReversed().map((grid) => [`${level}, grid ${grid}`, { level, grid }]),
  ),
) satisfies Record<string, FlowSettings>;
const MATCHES = [
  { ours: 'fast, grid 4', theirs: 'DIS fast', target: '3×, no worse' },
  { ours: 'medium, grid 2', theirs: 'DIS medium', target: '3×, no worse' },
  { ours: 'slow, grid 1', theirs: 'DIS medium', target: '0.5×, no worse, outliers 0.75' },
  { ours: 'slow, grid 1', theirs: 'DeepFlow', target: 'no worse, outliers 0.58' },
];
const PLOTTED = ['fast, grid 4', 'medium, grid 2', 'slow, grid 1'];
const STALLS_SCRIPT = fileURLToPath(new URL('cpu/stalls.ts', import.meta.url));
const PROGRAM_SCRIPT = fileURLToPath(new URL('cpu/program.ts', import.meta.url));
const PLOT = new URL('../docs/error-against-time.svg', import.meta.url);

const work = mkdtempSync(join(tmpdir(), 'vk-optical-flow-bench-'));
const peer = new Peer();

async function measureTimes(footage: Footage): Promise<Times> {
  const pairs = readPairs(footage);
  const rivals: Record<string, Measure> = {};
  for (const preset of DIS_PRESETS) rivals[preset] = () => peer.time(preset, footage);
  const sessions = await Promise.all(Object.values(OURS).map((settings) => openSession(footage, settings)));
  Object.keys(OURS).forEach((name, index) => {
    rivals[name] = () => timePairs(sessions[index], pairs, LAPS[sessions[index].level]);
  });
  const times = await alternate(rivals, ROUNDS);
  await Promise.all(sessions.map((session) => session.close()));
  // DeepFlow takes many seconds a pair, so it is timed once, on one pair, and that time stands for every round.
  const deepFlow = await peer.time('DeepFlow', makeFootage(work, footage.width, footage.height, 1));
  return { ...times, DeepFlow: Array(ROUNDS).fill(deepFlow) };
}

/** The two quick settings against DIS, each in programs of several kinds. */
async function reportPrograms(footage: Footage): Promise<void> {
  const kinds: ProgramKind[] = ['small heap', 'new session', 'large heap', 'large heap, dense(target)'];
  const rows: string[][] = [];
  for (const [name, preset] of [
    ['fast, grid 4', 'DIS fast'],
    ['medium, grid 2', 'DIS medium'],
  ] as const) {
    const words = [footage.path, footage.width, footage.height, OURS[name].level, OURS[name].grid].map(String);
    const cells: string[] = [];
    for (const kind of kinds) {
      const { ours, theirs } = await alternate(
        {
          ours: () => Number(execFileSync(process.execPath, [...process.execArgv, PROGRAM_SCRIPT, ...words, kind])),
          theirs: () => peer.time(preset, footage, kind === 'new session'),
        },
        ROUNDS,
      );
      cells.push(`${medianRatio(theirs, ours).toFixed(1)}× (${median(ours).toFixed(1)} ms)`);
    }
    rows.push([name, preset, ...cells]);
  }
  printTable('Speed at 1080p, by the kind of program', ['ours', 'peer', ...kinds], rows);
}

async function peerFlow(method: Method, first: string, second: string): Promise<FlowField> {
  await peer.writeFlow(method, first, second, join(work, 'peer.flo'));
  return readFlow(join(work, 'peer.flo'));
}

async function reportHardCases(): Promise<void> {
  const methods = ['DIS medium', 'DeepFlow'] as const;
  const settings = ['fast, grid 4', 'medium, grid 4', 'slow, grid 1'];
  const rows: string[][] = [];
  for (const hard of HARD_CASES) {
    const frames = caseFrames(hard, 2);
    const [first, second] = frames.map(({ width, height, data }, index) => {
      const path = join(work, `case${index}.pgm`);
      writeFileSync(path, Buffer.concat([Buffer.from(`P5 ${width} ${height} 255\n`), data]));
      return path;
    });
    const fields: FlowField[] = [];
    for (const method of methods) fields.push(await peerFlow(method, first, second));
    for (const name of settings) {
      fields.push((await computeFlow(frames[0], frames[1], { backend: 'cpu', ...OURS[name] })).forward);
    }
    rows.push([hard.name, ...fields.map((field) => caseError(hard, field).toFixed(2))]);
  }
  printTable('Generated cases: end-point error in pixels', ['case', ...methods, ...settings], rows);
}

async function measureAccuracies(folder: string): Promise<Accuracies> {
  const pairs = await findPairs(folder);
  const accuracies: Accuracies = {};
  for (const method of [...DIS_PRESETS, 'DeepFlow'] as const) {
    accuracies[method] = await measureAccuracy(pairs, ({ first, second }) => peerFlow(method, first, second));
  }
  for (const [name, settings] of Object.entries(OURS)) {
    accuracies[name] = await measureAccuracy(pairs, async ({ first, second }) => {
      const frames = await Promise.all([readFrame(first), readFrame(second)]);
      return (await computeFlow(...frames, { backend: 'cpu', ...settings })).forward;
    });
  }
  return accuracies;
}

function reportComparison(times: Times, accuracies: Accuracies): void {
  const figures = (name: string): number[] =>
    accuracies[name] ? [...accuracies[name].errors.values(), accuracies[name].outlierRate * 100] : [];
  const errorColumns = accuracies['DIS fast'] ? [...accuracies['DIS fast'].errors.keys(), 'outliers'] : [];
  printTable(
    `Against OpenCV on ${cpuDeviceName()}: speed, and error as a share of the peer's`,
    ['ours', 'peer', 'speed', ...errorColumns, 'target'],
    MATCHES.map(({ ours, theirs, target }) => [
      ours,
      theirs,
      `${medianRatio(times[theirs], times[ours]).toFixed(1)}×`,
      ...figures(ours).map((figure, index) => (figure / figures(theirs)[index]).toFixed(2)),
      target,
    ]),
  );
  printTable(
    'Every setting: time for a 1080p pair, end-point error in pixels and outliers in percent',
    ['setting', 'time', ...errorColumns],
    Object.entries(times).map(([name, samples]) => [
      name,
      `${median(samples).toFixed(1)} ms`,
      ...figures(name).map((figure) => figure.toFixed(2)),
    ]),
  );
}

function drawPlot(times: Times, accuracies: Accuracies): void {
  const point = (label: string): PlotPoint => ({
    label,
    milliseconds: median(times[label]),
    error: overallError(accuracies[label]),
  });
  const plot = plotErrorAgainstTime([
    { name: 'vk-optical-flow on the CPU', color: '#0b62a4', points: PLOTTED.map(point) },
    { name: 'OpenCV DIS', color: '#b4480b', points: DIS_PRESETS.map(point) },
    { name: 'OpenCV DeepFlow', color: '#5c5c5c', points: [point('DeepFlow')] },
  ]);
  writeFileSync(PLOT, plot);
}

try {
  const folder: string | undefined = process.argv[2];
  const footage = makeFootage(work, 1920, 1080);
  const times = await measureTimes(footage);
  const accuracies = folder ? await measureAccuracies(folder) : {};
  reportComparison(times, accuracies);
  if (folder) drawPlot(times, accuracies);
  else console.log('\nError was not measured. Name a folder of SET/SCENE/{frame1,frame2,flow}.* files for that.');
  await reportHardCases();
  await reportPrograms(footage);
  await reportInstructionSets(footage);
  execFileSync(process.execPath, [...process.execArgv, STALLS_SCRIPT, footage.path], { stdio: 'inherit' });
  await reportScaling(work);
} finally {
  peer.close();
  rmSync(work, { recursive: true, force: true });
}
