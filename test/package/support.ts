import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from 'vitest';
import { type GrayFrame, type Scene, scenePair, sceneTruth } from '../../lib/conformance/scenes.js';
import { compare, readFlow } from '../../lib/io/index.js';
import { encodePicture } from '../../lib/io/sharp.js';
import { compilerEnv, nodeGypEnv } from '../../scripts/setup/addon.js';
import { npm, ROOT } from '../../scripts/setup/commands.js';
import { HOST } from '../../scripts/setup/prebuilds.js';
import type { Scratch } from '../support/cli.js';

/** Only here does `npm pack` build a binary that the tests can run, directly and under Wine and qemu. */
export const isLinuxX64 = HOST === 'linux-x64';

/** Where a project has the package, and its files. */
export const INSTALLED = 'node_modules/vk-optical-flow';
export const LINUX_PREBUILD = 'prebuilds/linux-x64/vk-optical-flow.glibc.node';
export const ARM64_PREBUILD = 'prebuilds/linux-arm64/vk-optical-flow.glibc.node';
export const WINDOWS_PREBUILD = 'prebuilds/win32-x64/vk-optical-flow.node';

/** How a command ended. `output` is both of its streams. */
export interface Outcome {
  ok: boolean;
  stdout: string;
  output: string;
}

/** This process's variables as a user's shell would have them: without what `npm test` and vitest added. */
function userEnv(): NodeJS.ProcessEnv {
  const added = /^(npm_(package|lifecycle|command|config_(local_prefix|loglevel))|VITEST|NODE_(ENV|PATH)|INIT_CWD)/;
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !added.test(name)));
  const path = env.PATH?.split(delimiter).filter((folder) => !folder.includes('node_modules'));
  const settings = { npm_config_prefer_offline: 'true', npm_config_audit: 'false', npm_config_fund: 'false' };
  return { ...env, ...settings, ...nodeGypEnv(), ...compilerEnv(), PATH: path?.join(delimiter) };
}

/** Runs a command to its end. */
export function attempt(cwd: string, [program, ...args]: readonly string[], env?: NodeJS.ProcessEnv): Promise<Outcome> {
  return new Promise((resolve) => {
    const options = { cwd, env: { ...userEnv(), ...env }, maxBuffer: 2 ** 26 };
    execFile(program, args, options, (error, stdout, stderr) => {
      resolve({ ok: !error, stdout, output: stdout + stderr || (error?.message ?? '') });
    }).stdin?.end();
  });
}

/** Runs a command that must succeed. */
export async function succeed(cwd: string, command: readonly string[], env?: NodeJS.ProcessEnv): Promise<Outcome> {
  const outcome = await attempt(cwd, command, env);
  expect(outcome.ok, `${command.join(' ')}\n${outcome.output}`).toBe(true);
  return outcome;
}

/** Makes `project` an npm project and installs into it. */
export function install(project: Scratch, args: readonly string[], env?: NodeJS.ProcessEnv): Promise<Outcome> {
  project.write('package.json', '{ "private": true }');
  return succeed(project.root, [...npm(), 'install', ...args], env);
}

/** The unpacked files of an npm package that is no dependency of ours, such as another Node. Kept between runs. */
export async function fetchPackage(name: string, version: string): Promise<string> {
  const tools = join(ROOT, 'build-tools');
  const folder = join(tools, `${name.replace('/', '+')}-${version}`);
  if (existsSync(folder)) return folder;
  mkdirSync(tools, { recursive: true });
  const download = mkdtempSync(join(tools, 'download-'));
  const { stdout } = await succeed(download, [...npm(), 'pack', '--silent', `${name}@${version}`]);
  await succeed(download, ['tar', 'xzf', stdout.trim()]);
  renameSync(join(download, 'package'), folder);
  rmSync(download, { recursive: true });
  return folder;
}

/** A `PATH` with these programs and no others. */
export function pathWithOnly(folder: Scratch, programs: readonly string[], node = process.execPath): { PATH: string } {
  symlinkSync(node, folder.path('node'));
  for (const program of programs) {
    const candidates = process.env.PATH?.split(delimiter).map((place) => join(place, program));
    const found = candidates?.find(existsSync);
    if (found) symlinkSync(found, folder.path(program));
  }
  return { PATH: folder.root };
}

/** Commits the working tree, less what git ignores, to a new repository in `folder`, and checks it out there. */
export async function snapshot(folder: Scratch): Promise<void> {
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  await succeed(folder.root, [...git, 'init']);
  await succeed(ROOT, [...git, '--git-dir', folder.path('.git'), '--work-tree', ROOT, 'add', '--all']);
  await succeed(folder.root, [...git, 'commit', '--message', 'Snapshot']);
  await succeed(folder.root, [...git, 'reset', '--hard']);
}

const SCENE: Scene = { width: 320, height: 240, motion: { x: 12, y: -5 } };

/** The arguments that compute the flow of {@link writePair}'s frames. */
export function dumpArguments(extension: 'png' | 'pgm'): string[] {
  return ['dump', `a.${extension}`, `b.${extension}`, '-o', 'out.flo', '--json'];
}

/** A frame as the bytes of a PGM file. */
export function pgmOf({ width, height, data }: GrayFrame): Buffer {
  return Buffer.concat([Buffer.from(`P5 ${width} ${height} 255\n`), data]);
}

/** Writes the frames a and b, as PNG and as PGM. */
export async function writePair(folder: Scratch): Promise<void> {
  for (const [index, { width, height, data }] of scenePair(SCENE).entries()) {
    const name = 'ab'[index];
    folder.write(`${name}.png`, await encodePicture({ width, height, data, format: 'gray' }, 'png'));
    folder.write(`${name}.pgm`, pgmOf({ width, height, data }));
  }
}

/** Checks that out.flo holds the motion of {@link writePair}'s frames, and takes the file away. */
export async function takeFlow(folder: Scratch): Promise<Buffer> {
  const { endPointError } = compare(await readFlow(folder.path('out.flo')), sceneTruth(SCENE));
  expect(endPointError).toBeLessThan(0.5);
  const bytes = folder.read('out.flo');
  rmSync(folder.path('out.flo'));
  return bytes;
}

/** Runs `dump` with a project's installed command, checks the flow, and returns the file. */
export async function expectDumpWorks(project: Scratch, env?: NodeJS.ProcessEnv): Promise<Buffer> {
  await writePair(project);
  const command = [project.path('node_modules/.bin/vk-optical-flow'), ...dumpArguments('png'), '--backend', 'cpu'];
  const { stdout } = await succeed(project.root, command, env);
  expect(JSON.parse(stdout)).toMatchObject({ backend: 'cpu', pairs: 1 });
  return takeFlow(project);
}
