import { type ChildProcess, execFileSync, spawn, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

/** The built command. */
export const CLI = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Public samples, which are not part of the repository. Tests that read them skip when they are absent. */
export const SAMPLES = fileURLToPath(new URL('../../../shared/data', import.meta.url));
export const hasSamples = existsSync(SAMPLES);

/** Debian's Python, which has the outside readers. */
const PYTHON = '/usr/bin/python3';

/** Whether a command runs and succeeds. */
export function canRun(command: string, ...args: string[]): boolean {
  return spawnSync(command, args, { stdio: 'ignore' }).status === 0;
}

export const hasFfmpeg = (): boolean => canRun('ffmpeg', '-version');
export const hasOpenCv = (): boolean => canRun(PYTHON, '-c', 'import cv2, numpy');

/** Runs ffmpeg in a folder. The arguments are split at spaces. */
export function ffmpeg(cwd: string, args: string): Buffer {
  return execFileSync('ffmpeg', ['-nostdin', '-v', 'error', '-y', ...args.split(' ')], { cwd, maxBuffer: 2 ** 28 });
}

/** Runs Python with cv2 and numpy in a folder, and returns what the script leaves in `result`. */
export function python(cwd: string, script: string): unknown {
  const program = `import cv2, json, numpy as np\nresult = None\n${script}\nprint(json.dumps(result))`;
  return JSON.parse(execFileSync(PYTHON, ['-c', program], { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 }));
}

/** A folder for a test's files. */
export class Scratch {
  constructor(readonly root: string) {}

  path(name: string): string {
    return join(this.root, name);
  }

  /** Writes a file and the folders above it, and returns its path. */
  write(name: string, content: string | Uint8Array): string {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
    return this.path(name);
  }

  read(name: string): Buffer {
    return readFileSync(this.path(name));
  }

  /** Every entry of a folder, hidden ones too, in order. */
  list(folder = '.'): string[] {
    return existsSync(this.path(folder)) ? readdirSync(this.path(folder)).sort() : [];
  }

  /** The content of every file under a folder, for comparing runs. */
  tree(folder: string): Record<string, string> {
    const entries = readdirSync(this.path(folder), { recursive: true, withFileTypes: true });
    const files = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
    return Object.fromEntries(
      files.map((file) => [file.slice(this.path(folder).length + 1), readFileSync(file, 'base64')]),
    );
  }

  /** Runs the command here. A string is split at spaces. */
  run(args: string | readonly string[], options: CliOptions = {}): Promise<CliResult> {
    return runCli(typeof args === 'string' ? args.split(' ') : args, { cwd: this.root, ...options });
  }
}

/** Gives a function that makes empty folders, all of which go when the test file ends. Call it at the top level. */
export function scratchFolders(): () => Scratch {
  const root = mkdtempSync(join(tmpdir(), 'vk-optical-flow-test-'));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => new Scratch(mkdtempSync(join(root, 'case-')));
}

/** How to run the command. */
export interface CliOptions {
  cwd?: string;
  /** Added to this process's variables. The back end is the CPU unless this or a flag says otherwise. */
  env?: NodeJS.ProcessEnv;
  /** Standard input. With `null` it stays open. */
  input?: string | Uint8Array | null;
  /** A bash script to run in place of the command, which is "$@" in it. */
  shell?: string;
}

/** How a run ended. */
export interface CliResult {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
  /** Standard output, parsed. */
  json(): ReturnType<JSON['parse']>;
}

/** Starts the command. */
export function startCli(
  args: readonly string[],
  options: CliOptions = {},
): { child: ChildProcess; done: Promise<CliResult> } {
  const { cwd, env, input = '', shell } = options;
  const [command, ...rest] = [...(shell ? ['bash', '-c', shell, 'bash'] : []), process.execPath, CLI, ...args];
  const child = spawn(command, rest, { cwd, env: { ...process.env, VK_OPTICAL_FLOW_BACKEND: 'cpu', ...env } });
  child.stdin.on('error', () => {});
  if (input !== null) child.stdin.end(input);
  const text = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (chunk: string) => (text[name] += chunk));
  }
  const done = new Promise<CliResult>((resolve) => {
    child.on('close', (status, signal) => resolve({ status, signal, ...text, json: () => JSON.parse(text.stdout) }));
  });
  return { child, done };
}

/** Runs the command to its end. */
export function runCli(args: readonly string[], options: CliOptions = {}): Promise<CliResult> {
  return startCli(args, options).done;
}
