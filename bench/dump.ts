// `dump` of a 1080p clip to .flo against the usual Python loop, and its peak memory for a clip ten times as long.
// Needs Linux, ffmpeg and Debian's python3-opencv. Files go to the temporary folder; set TMPDIR to try another disk.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { alternate, median, medianRatio, printTable, timed } from './rounds.js';

const CLI = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const PEER = fileURLToPath(new URL('dump_peer.py', import.meta.url));
const PYTHON = '/usr/bin/python3';
const FOOTAGE = '/usr/share/doc/opencv-doc/examples/data/vtest.avi';
const SHORT_FRAMES = 40;
const TIMED_REPEATS = 2;
const LONG_REPEATS = 10;
const ROUNDS = 3;
const POLL_MS = 50;

const work = mkdtempSync(join(tmpdir(), 'vk-optical-flow-bench-'));
const output = join(work, 'flow');

function ffmpeg(...args: string[]): void {
  execFileSync('ffmpeg', ['-nostdin', '-v', 'error', ...args]);
}

/** An H.264 clip of `repeats` times the same frames. */
function makeClip(repeats: number): string {
  const short = join(work, 'short.mp4');
  if (!existsSync(short)) {
    const source = existsSync(FOOTAGE) ? ['-i', FOOTAGE] : ['-f', 'lavfi', '-i', 'testsrc2=size=1920x1080'];
    ffmpeg(...source, ...`-frames:v ${SHORT_FRAMES} -s 1920x1080 -pix_fmt yuv420p -c:v libx264`.split(' '), short);
  }
  const clip = join(work, `${repeats}.mp4`);
  ffmpeg('-stream_loop', String(repeats - 1), '-i', short, '-c', 'copy', clip);
  return clip;
}

/** Notes the peak resident memory so far, in MiB, of a process and its children. */
function notePeaks(pid: number, peaks: Map<number, number>, strangers: Set<number>): void {
  for (const candidate of readdirSync('/proc').map(Number).filter(Boolean)) {
    if (strangers.has(candidate)) continue;
    try {
      const status = readFileSync(`/proc/${candidate}/status`, 'utf8');
      const kibibytes = /VmHWM:\s*(\d+)/.exec(status)?.[1];
      if (candidate !== pid && !status.includes(`PPid:\t${pid}\n`)) strangers.add(candidate);
      else if (kibibytes) peaks.set(candidate, Number(kibibytes) / 1024);
    } catch {
      // The process has ended.
    }
  }
}

/** Deletes the finished fields, and counts them. */
function sweep(): number {
  const fields = readdirSync(output).filter((name) => name.endsWith('.flo'));
  for (const name of fields) rmSync(join(output, name));
  return fields.length;
}

/**
 * Runs a command into an empty folder. Its memory is the sum of its processes' peaks, so ffmpeg counts.
 * With `sweeping`, fields are deleted as they come, which saves disk space but would distort a time.
 */
async function measure(command: string[], frames: number, sweeping = false): Promise<{ ms: number; mib: number }> {
  rmSync(output, { recursive: true, force: true });
  mkdirSync(output);
  const peaks = new Map<number, number>();
  const strangers = new Set<number>();
  let fields = 0;
  const ms = await timed(async () => {
    const child = spawn(command[0], command.slice(1), { stdio: 'inherit' });
    const poll = setInterval(() => {
      notePeaks(Number(child.pid), peaks, strangers);
      if (sweeping) fields += sweep();
    }, POLL_MS);
    const [status] = await once(child, 'exit').finally(() => clearInterval(poll));
    if (status !== 0) throw new Error(`${command.join(' ')} ended with status ${status}`);
  });
  fields += sweep();
  if (fields !== frames - 1) throw new Error(`${command.join(' ')} wrote ${fields} fields for ${frames} frames`);
  return { ms, mib: [...peaks.values()].reduce((sum, peak) => sum + peak, 0) };
}

function dumpCommand(clip: string): string[] {
  return [process.execPath, CLI, 'dump', clip, '-o', output, ...'--level fast --grid 4 -q'.split(' ')];
}

async function raceThePeer(): Promise<void> {
  const clip = makeClip(TIMED_REPEATS);
  const frames = TIMED_REPEATS * SHORT_FRAMES;
  const commands = { ours: dumpCommand(clip), peer: [PYTHON, PEER, clip, output] };
  const memory = { ours: 0, peer: 0 };
  type Name = keyof typeof commands;
  const rival = (name: Name) => async (): Promise<number> => {
    const { ms, mib } = await measure(commands[name], frames);
    memory[name] = Math.max(memory[name], mib);
    return ms;
  };
  const times = await alternate({ ours: rival('ours'), peer: rival('peer') }, ROUNDS);
  const row = (title: string, name: Name): string[] => [
    title,
    `${(median(times[name]) / 1000).toFixed(2)} s`,
    `${medianRatio(times.peer, times[name]).toFixed(2)}×`,
    `${memory[name].toFixed(0)} MiB`,
    `${(memory[name] / memory.peer).toFixed(2)}×`,
  ];
  const content = existsSync(FOOTAGE) ? "OpenCV's vtest.avi, enlarged" : "ffmpeg's test pattern";
  printTable(
    `End to end: ${frames} frames of 1080p H.264 (${content}) to .flo, start-up included`,
    ['program', 'time', 'speed (target: at least 2×)', 'peak memory, with ffmpeg', 'memory (target: at most 1×)'],
    [row('dump, fast, grid 4', 'ours'), row('Python loop, DIS fast', 'peer')],
  );
}

async function compareLengths(): Promise<void> {
  const peaks: number[] = [];
  for (const repeats of [1, LONG_REPEATS]) {
    peaks.push((await measure(dumpCommand(makeClip(repeats)), repeats * SHORT_FRAMES, true)).mib);
  }
  printTable(
    'Peak memory of dump and its ffmpeg against the length of the clip',
    [`${SHORT_FRAMES} frames`, `${LONG_REPEATS * SHORT_FRAMES} frames`, 'ratio', 'target'],
    [[...peaks.map((mib) => `${mib.toFixed(0)} MiB`), `${(peaks[1] / peaks[0]).toFixed(2)}×`, 'at most 1.10×']],
  );
}

async function main(): Promise<void> {
  const needs = [
    ['ffmpeg', '-version'],
    [PYTHON, '-c', 'import cv2'],
  ];
  if (!existsSync('/proc/self/status') || needs.some(([name, ...args]) => spawnSync(name, args).status !== 0)) {
    throw new Error('this benchmark needs Linux, ffmpeg and python3-opencv');
  }
  await raceThePeer();
  await compareLengths();
}

main()
  .catch((error: Error) => {
    console.error(`dump benchmark: ${error.message}`);
    process.exitCode = 1;
  })
  .finally(() => rmSync(work, { recursive: true, force: true }));
