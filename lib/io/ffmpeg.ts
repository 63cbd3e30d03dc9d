import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type FileHandle, open } from 'node:fs/promises';
import { basename, dirname, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { describeCause } from './file-errors.js';
import { hasRawBytes, systemPath } from './paths.js';
import { type Pipe, readPipe } from './pipe.js';

const IS_WINDOWS = process.platform === 'win32';
const LOG_PREFIX = /^(?:\[[^\]]* @ [^\]]*\] )*\[(info|warning|error|fatal|panic)\] /;
const ERROR_LEVELS = new Set<LogLine['level']>(['error', 'fatal', 'panic']);
const MAX_LINE_LENGTH = 4096;
const LOG_BUFFER_BYTES = 16384;
/** The longest wait between reads of the log. ffmpeg writes a line in many pieces, and each would wake the event loop. */
const MAX_LOG_WAIT_MS = 100;
/** How much should gather in one wait: a part of what the pipe holds, since ffmpeg stands still when that is full. */
const LOG_BYTES_A_WAIT = 3072;
/**
 * Page faults are a large part of decoding a short clip, and huge pages need fewer. The thresholds are the highest that
 * glibc would reach by itself. They put large frames on the heap too, as a mapping of their own gets no huge pages.
 */
const HUGE_PAGE_HEAP = ['hugetlb=1', `mmap_threshold=${2 ** 25}`, `trim_threshold=${2 ** 26}`]
  .map((setting) => `glibc.malloc.${setting}`)
  .join(':');
const PROGRAM_VARIABLE = 'VK_OPTICAL_FLOW_FFMPEG';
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
  /** The only files that ffmpeg opens. */
  path: string | readonly string[];
  mode: 'r' | 'w+';
  /** The arguments, given the URL that stands for each path. */
  args(...urls: string[]): string[];
  onLog?(line: LogLine): void;
}

/** A running ffmpeg. */
export interface Ffmpeg {
  readonly child: ChildProcessWithoutNullStreams;
  /** Once the process has ended and its log has been read: nothing on success, else what went wrong. */
  readonly ended: Promise<string | undefined>;
  /** The first error in the log. Some versions end with status 0 although they could not finish a file. */
  firstError(): string | undefined;
  /** Reads on in the log without the usual wait. */
  readLog(): void;
  /** Ends the process now, and waits for that. */
  stop(): Promise<void>;
}

function readLines(stream: Readable, onLine: (line: string) => void, onEnd: () => void): Pipe {
  const buffer = Buffer.allocUnsafeSlow(LOG_BUFFER_BYTES);
  const decoder = new StringDecoder();
  let unfinished = '';
  let waitMs = 1;
  let timer: NodeJS.Timeout | undefined;
  const pipe = readPipe(stream, {
    space: () => buffer,
    filled: (length) => {
      const lines = (unfinished + decoder.write(buffer.subarray(0, length))).split(/[\r\n]/);
      unfinished = lines.pop()?.slice(0, MAX_LINE_LENGTH) ?? '';
      for (const line of lines) onLine(line.slice(0, MAX_LINE_LENGTH));
      waitMs = Math.max(1, Math.min(MAX_LOG_WAIT_MS, waitMs * Math.min(2, LOG_BYTES_A_WAIT / length)));
      clearTimeout(timer);
      timer = setTimeout(() => pipe.resume(), Math.round(waitMs));
      return length >= 2 * LOG_BYTES_A_WAIT;
    },
    ended: () => {
      clearTimeout(timer);
      onEnd();
    },
  });
  return pipe;
}

function watch(child: ChildProcessWithoutNullStreams, urls: readonly string[], onLog: FfmpegJob['onLog']): Ffmpeg {
  const errors = new Set<string>();
  const onLine = (line: string): void => {
    const prefix = LOG_PREFIX.exec(line);
    const parsed = { level: prefix?.[1], text: prefix ? line.slice(prefix[0].length) : line };
    if (errors.size < 2 && ERROR_LEVELS.has(parsed.level)) {
      errors.add(parsed.text.replace(`${urls[0]}: `, '').trim().slice(0, 200));
    }
    onLog?.(parsed);
  };
  let endLog = (): void => {};
  const logEnded = new Promise<void>((resolve) => (endLog = resolve));
  const log = readLines(child.stderr, onLine, endLog);
  child.once('exit', () => log.resume());
  // A broken pipe means that ffmpeg has ended, and its status says why.
  child.stdin.on('error', () => {});
  const ended = Promise.all([once(child, 'exit'), logEnded]).then(([[status, signal]]) => {
    if (status === 0) return undefined;
    return signal ? `ffmpeg was ended by ${signal}` : `ffmpeg: ${[...errors].join('; ') || `exit status ${status}`}`;
  });
  const stop = async (): Promise<void> => {
    child.kill('SIGKILL');
    for (const pipe of [child.stdin, child.stdout, log]) pipe.destroy();
    await ended;
  };
  return { child, ended, firstError: () => [...errors][0], readLog: () => log.resume(), stop };
}

function explainStart(cause: unknown): string {
  const named = process.env[PROGRAM_VARIABLE];
  if (named) return `did not start from ${PROGRAM_VARIABLE}=${named}: ${describeCause(cause)}`;
  const isMissing = (cause as NodeJS.ErrnoException).code === 'ENOENT';
  return isMissing ? `is not on the PATH. ${INSTALL_ADVICE}` : `did not start: ${describeCause(cause)}`;
}

async function spawnFfmpeg(
  args: readonly string[],
  handles: readonly FileHandle[],
): Promise<ChildProcessWithoutNullStreams> {
  const program = process.env[PROGRAM_VARIABLE] || 'ffmpeg';
  const common = ['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'repeat+level+info'];
  try {
    const child = spawn(program === basename(program) ? program : resolve(program), [...common, ...args], {
      stdio: ['pipe', 'pipe', 'pipe', ...handles.map(({ fd }) => fd)],
      // A user's own setting wins.
      env: { GLIBC_TUNABLES: HUGE_PAGE_HEAP, ...process.env, AV_LOG_FORCE_NOCOLOR: '1' },
      // Windows would prefer an ffmpeg.exe in the working folder, which may be a downloaded data set.
      cwd: IS_WINDOWS ? dirname(process.execPath) : undefined,
      windowsHide: true,
    }) as ChildProcessWithoutNullStreams;
    await once(child, 'spawn');
    return child;
  } catch (cause) {
    throw new Error(`this file needs ffmpeg, which ${explainStart(cause)}`, { cause });
  }
}

/** Starts ffmpeg, with no shell. Whatever a file's name, it is never an option or another protocol. */
export async function startFfmpeg({ path, mode, args, onLog }: FfmpegJob): Promise<Ffmpeg> {
  const handles: FileHandle[] = [];
  const urls: string[] = [];
  try {
    for (const name of [path].flat()) {
      // An argument cannot carry raw bytes, and /dev/stdin would be ffmpeg's own, so such files are handed over open.
      const handOver = hasRawBytes(name) || /^\/(dev\/(fd\/|std)|proc\/self\/)/.test(name);
      if (handOver) handles.push(await open(systemPath(name), mode));
      urls.push(`file:${handOver ? `/dev/fd/${2 + handles.length}` : IS_WINDOWS ? resolve(name) : name}`);
    }
    return watch(await spawnFfmpeg(args(...urls), handles), urls, onLog);
  } finally {
    // Waiting here would let Node drain the pipes of a child that has already ended.
    for (const handle of handles) handle.close().catch(() => {});
  }
}
