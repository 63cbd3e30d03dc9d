import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { describeCause } from './file-errors.js';
import { hasRawBytes, systemPath } from './paths.js';

const IS_WINDOWS = process.platform === 'win32';
const LOG_LINE = /^(?:\[[^\]]* @ [^\]]*\] )*\[(?<level>info|warning|error|fatal|panic)\] (?<text>.*)/s;
const MAX_LINE_LENGTH = 4096;
const INSTALL_ADVICE =
  'Install it: "apt install ffmpeg", "dnf install ffmpeg", "brew install ffmpeg" or "winget install ffmpeg"';

/** One line of ffmpeg's log. */
export interface LogLine {
  /** Missing where one thread's message has broken into another's. */
  level?: string;
  text: string;
}

/** What to run ffmpeg on. */
export interface FfmpegJob {
  /** The one file that ffmpeg opens. */
  path: string;
  mode: 'r' | 'w+';
  /** The arguments, given the URL that stands for `path`. */
  args(url: string): string[];
  onLog?(line: LogLine): void;
}

/** A running ffmpeg. */
export interface Ffmpeg {
  readonly child: ChildProcessWithoutNullStreams;
  /** Once the process has ended and its log has been read: nothing on success, else what went wrong. */
  readonly ended: Promise<string | undefined>;
  /** The first error in the log. Some versions end with status 0 although they could not finish a file. */
  firstError(): string | undefined;
  /** Ends the process now, and waits for that. */
  stop(): Promise<void>;
}

function watch(child: ChildProcessWithoutNullStreams, url: string, onLog: FfmpegJob['onLog']): Ffmpeg {
  const errors = new Set<string>();
  let unfinished = '';
  child.stderr.setEncoding('utf8').on('data', (chunk: string) => {
    const lines = (unfinished + chunk).split(/[\r\n]/).map((line) => line.slice(0, MAX_LINE_LENGTH));
    unfinished = lines.pop() ?? '';
    for (const line of lines) {
      const parsed = (LOG_LINE.exec(line)?.groups as LogLine | undefined) ?? { text: line };
      const isError = ['error', 'fatal', 'panic'].includes(parsed.level ?? '');
      if (isError && errors.size < 2) errors.add(parsed.text.replace(`${url}: `, '').trim().slice(0, 200));
      onLog?.(parsed);
    }
  });
  // A broken pipe means that ffmpeg has ended, and its status says why.
  child.stdin.on('error', () => {});
  const ended = once(child, 'close').then(([status, signal]) => {
    if (status === 0) return undefined;
    return signal ? `ffmpeg was ended by ${signal}` : `ffmpeg: ${[...errors].join('; ') || `exit status ${status}`}`;
  });
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL');
    for (const pipe of [child.stdin, child.stdout, child.stderr]) pipe.destroy();
    await ended;
  };
  return { child, ended, firstError: () => [...errors][0], stop };
}

/** Starts the ffmpeg on PATH, with no shell. Whatever the file's name, it is never an option or another protocol. */
export async function startFfmpeg({ path, mode, args, onLog }: FfmpegJob): Promise<Ffmpeg> {
  // An argument cannot carry raw bytes, and /dev/stdin would be ffmpeg's own, so such files are handed over open.
  const handOver = hasRawBytes(path) || /^\/(dev\/(fd\/|std)|proc\/self\/)/.test(path);
  const handle = handOver ? await open(systemPath(path), mode) : undefined;
  const url = `file:${handle ? '/dev/fd/3' : IS_WINDOWS ? resolve(path) : path}`;
  const common = ['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'repeat+level+info'];
  try {
    const child = spawn('ffmpeg', [...common, ...args(url)], {
      stdio: ['pipe', 'pipe', 'pipe', handle?.fd ?? 'ignore'],
      env: { ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
      // Windows would prefer an ffmpeg.exe in the working folder, which may be a downloaded data set.
      cwd: IS_WINDOWS ? dirname(process.execPath) : undefined,
      windowsHide: true,
    }) as ChildProcessWithoutNullStreams;
    await once(child, 'spawn');
    return watch(child, url, onLog);
  } catch (cause) {
    const isMissing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    const problem = isMissing ? `is not on the PATH. ${INSTALL_ADVICE}` : `did not start: ${describeCause(cause)}`;
    throw new Error(`this file needs ffmpeg, which ${problem}`, { cause });
  } finally {
    // Waiting here would let Node drain the pipes of a child that has already ended.
    handle?.close().catch(() => {});
  }
}
