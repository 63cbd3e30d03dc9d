import { totalmem } from 'node:os';
import { listDevices } from '../../backends/devices.js';
import { usableCores } from '../../cores.js';
import { NoDeviceError } from '../../errors.js';
import type { Run } from '../run.js';
import type { JobSessions } from './sessions.js';

/** What a job on 1080p video needs, its ffmpeg included, with room to spare. */
const BYTES_PER_JOB = 400 * 2 ** 20;
/** The CPU back end gains nothing from more on one pair. */
const MAX_DEFAULT_THREADS = 16;

async function allDevices({ wish: { choice } }: Run): Promise<number[]> {
  const gpus = (await listDevices()).filter(({ backend }) => backend !== 'cpu');
  const fitting = gpus.filter(({ usable, backend }) => usable && ['auto', 'gpu', backend].includes(choice));
  if (fitting.length > 0) return fitting.flatMap(({ index }) => index ?? []);
  const problems = gpus.map(({ name, backend, reason, remedy }) => ({
    device: name,
    reason: reason ?? `it serves the ${backend} back end only`,
    remedy: remedy ?? `Ask for ${backend}, gpu or auto.`,
  }));
  throw new NoDeviceError(choice === 'auto' ? 'gpu' : choice, problems);
}

function defaultJobs(cores: number): number {
  const memory = Math.min(totalmem(), process.constrainedMemory?.() || Infinity);
  return Math.min(cores, Math.floor(memory / BYTES_PER_JOB));
}

/** Settles how many jobs work on `inputs` inputs, and gives each one's device and threads. */
export async function placeJobs(run: Run, inputs: number): Promise<JobSessions['placement'][]> {
  const { device, jobs, threads } = run.options;
  const devices = device === 'all' ? await allDevices(run) : [device].flat();
  const cores = threads ?? usableCores();
  const wanted = jobs ?? Math.max(devices.length, defaultJobs(Math.min(cores, usableCores())));
  const count = Math.max(1, Math.min(wanted, inputs));
  const share = Math.min(Math.ceil(cores / count), threads ?? MAX_DEFAULT_THREADS);
  return Array.from({ length: count }, (_, job) => ({ device: devices[job % devices.length], threads: share }));
}
