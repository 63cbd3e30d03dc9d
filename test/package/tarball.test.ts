import { cpSync, existsSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { hasProgram, npm, ROOT } from '../../scripts/setup/commands.js';
import { canBuild } from '../../scripts/setup/prebuilds.js';
import { scratchFolders } from '../support/cli.js';
import {
  ARM64_PREBUILD,
  isLinuxX64,
  LINUX_PREBUILD,
  pathWithOnly,
  snapshot,
  succeed,
  WINDOWS_PREBUILD,
} from './support.js';

const scratch = scratchFolders();
const tarball = inject('tarball');
const unpacked = scratch();

async function filesOf(archive: string): Promise<string[]> {
  const { stdout } = await succeed(ROOT, ['tar', 'tzf', archive]);
  return stdout
    .trim()
    .replaceAll(/^package\//gm, '')
    .split(/\r?\n/);
}

function matches(text: string, pattern: RegExp): string[] {
  return [...new Set(Array.from(text.matchAll(pattern), (match) => match[1]))].sort();
}

beforeAll(() => succeed(unpacked.root, ['tar', 'xzf', tarball, '--strip-components=1']));

describe('the tarball', () => {
  test('holds the product and nothing else', async () => {
    const expected =
      /^(package\.json|README\.md|LICENSE|binding\.gyp|docs\/[\w-]+\.md|dist\/.*|native\/.*|prebuilds\/.*\.node)$/;
    const files = await filesOf(tarball);
    expect(files).toEqual(
      expect.arrayContaining(['LICENSE', 'binding.gyp', 'dist/index.js', 'native/addon/addon.cpp']),
    );
    expect(files.filter((file) => !expected.test(file) || /\btests?\b|test_driver/.test(file))).toEqual([]);
  });

  test('has an executable command', () => {
    expect(statSync(unpacked.path('dist/cli/main.js')).mode & 0o111).toBe(0o111);
    expect(unpacked.read('dist/cli/main.js').toString()).toMatch(/^#!\/usr\/bin\/env node\n/);
  });

  test('satisfies publint', () => succeed(ROOT, [...npm(), 'exec', '--no', '--', 'publint', '--strict', tarball]));

  test('has types under every module resolution', () =>
    succeed(ROOT, [...npm(), 'exec', '--no', '--', 'attw', tarball]));

  test('is built from a lock file that names no registry', () => {
    expect(readFileSync(join(ROOT, 'package-lock.json'), 'utf8')).not.toContain('"resolved"');
  });
});

describe.each([
  ['x64', 'objdump', LINUX_PREBUILD],
  ['ARM64', 'aarch64-linux-gnu-objdump', ARM64_PREBUILD],
])('the Linux binary for %s', (_, program, binary) => {
  const objdump = async (flag: string) => (await succeed(unpacked.root, [program, flag, binary])).stdout;
  const withObjdump = test.skipIf(!isLinuxX64 || !hasProgram(program));

  withObjdump.each([
    ['GLIBC_2', 34],
    ['GLIBCXX_3.4', 29],
    ['CXXABI_1.3', 13],
  ])('needs nothing newer than %s.%i', async (family, floor) => {
    const versions = matches(await objdump('-T'), new RegExp(`\\b${family}\\.(\\d+)`, 'g')).map(Number);
    expect(versions).not.toEqual([]);
    expect(Math.max(...versions)).toBeLessThanOrEqual(floor);
  });

  withObjdump('needs only the libraries that Node needs', async () => {
    const needed = matches(await objdump('-p'), /NEEDED\s+(\S+)/g);
    expect(needed).toContain('libc.so.6');
    expect(needed.filter((name) => !/^(lib(c|m|dl|pthread|gcc_s|stdc\+\+)|ld-linux-[\w-]+)\.so/.test(name))).toEqual(
      [],
    );
  });

  withObjdump('is never unloaded', async () => {
    const NODELETE = 8;
    expect(Number(matches(await objdump('-p'), /FLAGS_1\s+(\S+)/g)[0]) & NODELETE).toBe(NODELETE);
  });
});

describe.skipIf(!isLinuxX64 || !canBuild('win32-x64'))('the Windows binary', () => {
  test('imports only what Windows itself has', async () => {
    const { stdout } = await succeed(unpacked.root, ['x86_64-w64-mingw32-objdump', '-p', WINDOWS_PREBUILD]);
    expect(matches(stdout, /DLL Name: (\S+)/g)).toEqual(['KERNEL32.dll', 'msvcrt.dll']);
  });
});

const COMPILE_COMMANDS = join(ROOT, 'build-dev/compile_commands.json');

test.skipIf(!isLinuxX64 || !existsSync(COMPILE_COMMANDS))(
  'both build files give the estimator the same flags',
  async () => {
    const flags = (text: string) => matches(text, /\s(-O\w*|-std=\S+|-m(?!64)\S+|-f(?!PIC)\S+|-DNDEBUG)(?=\s)/g);
    const commands: { file: string; command: string }[] = JSON.parse(readFileSync(COMPILE_COMMANDS, 'utf8'));
    const cmake = commands.find(({ file }) => file.includes('native/cpu/'))?.command ?? '';
    symlinkSync(join(ROOT, 'node_modules'), unpacked.path('node_modules'));
    await succeed(unpacked.root, [...npm(), 'exec', '--call', 'node-gyp configure']);
    const rules = unpacked.read('build/vk_optical_flow.target.mk').toString();
    const gyp = rules.slice(rules.indexOf('DEFS_Release'), rules.indexOf('INCS_Release')).replaceAll("'", '');
    expect(flags(gyp)).toContain('-O3');
    expect(flags(gyp)).toEqual(flags(cmake));
  },
);

test.skipIf(!isLinuxX64 || !hasProgram('git'))(
  'npm pack with no cross-compiler says so, and packs nothing stale',
  async () => {
    const clone = scratch();
    await snapshot(clone);
    symlinkSync(join(ROOT, 'node_modules'), clone.path('node_modules'));
    for (const path of [LINUX_PREBUILD, 'prebuilds/linux-x64.sha256']) cpSync(join(ROOT, path), clone.path(path));
    for (const path of [WINDOWS_PREBUILD, ARM64_PREBUILD]) clone.write(path, 'from older sources');
    clone.write('dist/removed.js', '');

    const { stdout, output } = await succeed(
      clone.root,
      [...npm(), 'pack'],
      pathWithOnly(scratch(), ['sh', 'npm', 'cmake']),
    );
    expect(output).toMatch(/Leaving out the win32-x64 binary: .*mingw/);
    expect(output).toMatch(/Leaving out the linux-arm64 binary: .*aarch64-linux-gnu-g\+\+/);
    const files = await filesOf(clone.path(stdout.trim().split('\n').at(-1) ?? ''));
    expect(files.filter((file) => file.startsWith('prebuilds/'))).toEqual([LINUX_PREBUILD]);
    expect(files).toContain('dist/index.js');
    expect(files).not.toContain('dist/removed.js');
  },
);
