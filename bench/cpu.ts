// The CPU back end against OpenCV's DIS: cpu.ts [FOLDER OF PAIRS]. With the folder it also measures error, and draws
// docs/error-against-time.svg. Needs ffmpeg and Debian's python3-opencv and opencv-doc.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cpuDeviceName } from '../lib/backends/cpu.js';
import { GRIDS } from '../lib/field/flow-field.js';
import { computeFlow, type FlowSettings } from '../lib/index.js';
import { readFlow, readFrame } from '../lib/io/index.js';
import { type Accuracy, findPairs, measureAccuracy, overallError } from './cpu/accuracy.js';
import { openSession, reportInstructionSets, reportScaling } from './cpu/engine.js';
import { type Footage, makeFootage, readPairs, timePairs } from './cpu/footage.js';
import { Peer, PRESETS } from './cpu/peer.js';
import { type PlotPoint, plotErrorAgainstTime } from './cpu/plot.js';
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
];
const STALLS_SCRIPT = fileURLToPath(new URL('cpu/stalls.ts', import.meta.url));
const PLOT = new URL('../docs/error-against-time.svg', import.meta.url);

const work = mkdtempSync(join(tmpdir(), 'vk-optical-flow-bench-'));
const peer = new Peer();

async function measureTimes(footage: Footage): Promise<Times> {
  const pairs = readPairs(footage);
  const rivals: Record<string, Measure> = {};
  for (const preset of PRESETS) rivals[`DIS ${preset}`] = () => peer.time(preset, footage);
  const sessions = await Promise.all(Object.values(OURS).map((settings) => openSession(footage, settings)));
  Object.keys(OURS).forEach((name, index) => {
    rivals[name] = () => timePairs(sessions[index], pairs, LAPS[sessions[index].level]);
  });
  const times = await alternate(rivals, ROUNDS);
  await Promise.all(sessions.map((session) => session.close()));
  return times;
}

async function measureAccuracies(folder: string): Promise<Accuracies> {
  const pairs = await findPairs(folder);
  const accuracies: Accuracies = {};
  for (const preset of PRESETS) {
    accuracies[`DIS ${preset}`] = await measureAccuracy(pairs, async ({ first, second }) => {
      await peer.writeFlow(preset, first, second, join(work, 'peer.flo'));
      return readFlow(join(work, 'peer.flo'));
    });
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
    `Against DIS on ${cpuDeviceName()}: speed, and error as a share of the peer's`,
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
    { name: 'vk-optical-flow on the CPU', color: '#0b62a4', points: MATCHES.map(({ ours }) => point(ours)) },
    { name: 'OpenCV DIS', color: '#b4480b', points: PRESETS.map((preset) => point(`DIS ${preset}`)) },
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
  await reportInstructionSets(footage);
  execFileSync(process.execPath, [...process.execArgv, STALLS_SCRIPT, footage.path], { stdio: 'inherit' });
  await reportScaling(work);
} finally {
  peer.close();
  rmSync(work, { recursive: true, force: true });
}
