import { cpSync } from 'node:fs';
import { build } from 'esbuild';
import { afterEach, beforeAll, describe, expect, inject, test } from 'vitest';
import { scratchFolders } from '../support/cli.js';
import { attempt, INSTALLED, install, isLinuxX64, LINUX_PREBUILD, succeed } from './support.js';

const scratch = scratchFolders();
const BINARY = `${INSTALLED}/${LINUX_PREBUILD}`;

const PROGRAM = `
import { computeFlow } from 'vk-optical-flow';
const frame = { width: 64, height: 64, data: new Uint8Array(64 * 64) };
computeFlow(frame, frame).then(
  ({ forward }) => console.log('cells', forward.width),
  ({ code, message, cause }) => console.log(code, cause instanceof Error, message),
);`;

describe.skipIf(!isLinuxX64)('an addon that cannot load', () => {
  const project = scratch();
  let intact: Buffer;

  async function printed(args: readonly string[] = ['program.mjs'], env?: NodeJS.ProcessEnv): Promise<string> {
    return (await succeed(project.root, [process.execPath, ...args], env)).stdout;
  }

  function replaceInBinary(from: string, to: string): void {
    project.write(BINARY, Buffer.from(intact.toString('latin1').replace(from, to), 'latin1'));
  }

  beforeAll(async () => {
    await install(project, [inject('tarball'), '--ignore-scripts']);
    project.write('program.mjs', PROGRAM);
    intact = project.read(BINARY);
  });
  afterEach(() => void project.write(BINARY, intact));

  test('loads when nothing is wrong', async () => {
    expect(await printed()).toBe('cells 16\n');
  });

  test('is damaged', async () => {
    project.write(BINARY, 'not a library');
    expect(await printed()).toMatch(/^ERR_ADDON_LOAD true .*damaged[\s\S]*Install the package again/);
  });

  test.each([
    ['GLIBC_2.14', 'GLIBC_2.99', 'glibc'],
    ['GLIBCXX_3.4.21', 'GLIBCXX_3.4.99', 'libstdc++'],
  ])('needs %s to be %s', async (from, to, library) => {
    replaceInBinary(from, to);
    const text = await printed();
    expect(text).toContain(
      `ERR_ADDON_LOAD true the native addon did not load: it needs ${to}, and this system's ${library} is older`,
    );
    expect(text).toContain('npm rebuild');
  });

  test('is for another C library', async () => {
    expect(await printed(undefined, { LIBC: 'musl' })).toMatch(/^ERR_ADDON_LOAD true .*no binary[\s\S]*npm rebuild/);
  });

  test('is forbidden', async () => {
    expect(await printed(['--no-addons', 'program.mjs'])).toMatch(/^ERR_ADDON_LOAD true [\s\S]*without --no-addons/);
  });

  test.each(['missing.node', 'package.json'])('is wrongly named as %s', async (name) => {
    const text = await printed(undefined, { VK_OPTICAL_FLOW_ADDON: name });
    expect(text).toMatch(new RegExp(`^ERR_ADDON_LOAD true .*VK_OPTICAL_FLOW_ADDON names ${name}`));
  });

  test('ends the command with a few lines and no stack trace', async () => {
    project.write(BINARY, '');
    const { ok, output } = await attempt(project.root, [project.path('node_modules/.bin/vk-optical-flow'), 'devices']);
    expect(ok).toBe(false);
    expect(output).toMatch(/^error: the native addon did not load.*\n.*\n.*\n$/);
  });

  test.each([
    ['esm', 'mjs'],
    ['cjs', 'cjs'],
  ] as const)('was left behind by a bundler (%s), and can be named', async (format, extension) => {
    const app = scratch();
    const outfile = app.path(`app.${extension}`);
    await build({
      entryPoints: [project.path('program.mjs')],
      bundle: true,
      platform: 'node',
      format,
      outfile,
      logLevel: 'error',
    });
    expect(await printed([outfile])).toMatch(/^ERR_ADDON_LOAD true .*bundled[\s\S]*VK_OPTICAL_FLOW_ADDON/);
    cpSync(project.path(BINARY), app.path('flow.node'));
    expect(await printed([outfile], { VK_OPTICAL_FLOW_ADDON: app.path('flow.node') })).toBe('cells 16\n');
  });
});
