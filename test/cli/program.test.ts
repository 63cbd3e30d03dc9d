import { describe, expect, test } from 'vitest';
import { readFlow, readFrame, writeFlow } from '../../lib/io/index.js';
import { fieldOf, lopsidedField } from '../io/fixtures.js';
import { runCli, scratchFolders } from '../support/cli.js';
import { fails, succeeds, withInputs } from './fixtures.js';

const scratch = scratchFolders();

describe('the program', () => {
  test('prints its help and its version', async () => {
    expect((await succeeds(runCli(['--help']))).stdout).toMatch(/dump[\s\S]*eval[\s\S]*convert/);
    expect((await succeeds(runCli(['--version']))).stdout).toMatch(/^\d+\.\d+\.\d+/);
  });

  test('exits with 2 for no command or an unknown one', async () => {
    await fails(runCli([]), 2, /Usage:/);
    await fails(runCli(['dumb']), 2, /Did you mean dump/);
  });

  test('prints one object for a failure too, with --json', async () => {
    const usage = await fails(runCli(['eval', '--json']), 2, /missing required argument/);
    expect(usage.json()).toEqual({
      error: { code: 'ERR_VALIDATION', message: "missing required argument 'estimate'" },
    });
    const input = await fails(scratch().run('eval a.flo b.flo --json'), 2, /a.flo: no such file/);
    expect(input.json().error.code).toBe('ERR_INPUT');
  });

  test('finishes its files when nobody reads its output', async () => {
    const dir = withInputs(scratch());
    const shell = 'set -o pipefail; "$@" 2>&1 | true';
    await succeeds(dir.run('dump clip.y4m -o out --json', { shell }));
    expect(dir.list('out')).toHaveLength(5);
  });

  test('fails when its output cannot be stored', async () => {
    const run = withInputs(scratch()).run('dump a.pgm b.pgm -o f.flo --json', { shell: '"$@" >/dev/full' });
    await fails(run, 1, /cannot write to standard output/);
  });

  test('loads sharp only to read pictures', async () => {
    const dir = withInputs(scratch());
    const env = { NODE_DEBUG: 'esm,module' };
    expect((await succeeds(dir.run('dump a.pgm b.pgm -o f.png --format kitti', { env }))).stderr).not.toContain(
      'node_modules/sharp',
    );
    expect((await succeeds(dir.run('convert f.png f.flo', { env }))).stderr).toContain('node_modules/sharp');
  });
});

describe('eval', () => {
  test('prints both figures, across formats', async () => {
    const dir = scratch();
    await writeFlow(
      dir.path('truth.png'),
      fieldOf(4, 1, (x) => [x ? 1 : Number.NaN, 0]),
      { format: 'kitti' },
    );
    await writeFlow(
      dir.path('guess.npy'),
      fieldOf(
        4,
        1,
        (x) =>
          [
            [9, 9],
            [1, 0],
            [4, 4],
            [Number.NaN, 0],
          ][x],
      ),
    );
    const { stdout } = await succeeds(dir.run('eval guess.npy truth.png'));
    expect(stdout).toMatch(/end-point error +2.5000 px\noutlier rate +50.00%.*\n.*\nmissing +1 /);
    expect((await dir.run('eval guess.npy truth.png --json')).json()).toEqual({
      ...{ endPointError: 2.5, outlierRate: 0.5, compared: 2, missing: 1, width: 4, height: 1 },
    });
  });

  test('refuses other sizes, and fields with nothing in common', async () => {
    const dir = scratch();
    await writeFlow(dir.path('a.flo'), lopsidedField());
    await writeFlow(
      dir.path('b.flo'),
      fieldOf(3, 5, () => [Number.NaN, 0]),
    );
    await fails(dir.run('eval a.flo b.flo'), 2, /a.flo: it is 5×3, but b.flo is 3×5/);
    await fails(dir.run('eval b.flo b.flo'), 2, /no pixel is known/);
  });
});

describe('convert', () => {
  test('goes through every format and back', async () => {
    const dir = scratch();
    await writeFlow(dir.path('a.flo'), lopsidedField());
    for (const step of ['a.flo b.PFM', 'b.PFM c.png --format kitti', 'c.png d.npy', 'd.npy e.flo']) {
      await succeeds(dir.run(`convert ${step}`));
    }
    expect(dir.read('e.flo')).toEqual(dir.read('a.flo'));
  });

  test('tells the colour scale, that a picture is only that, and what was clamped', async () => {
    const dir = scratch();
    await writeFlow(
      dir.path('a.flo'),
      fieldOf(2, 1, (x) => [600 * x, 0]),
    );
    expect((await succeeds(dir.run('convert a.flo a.png'))).stderr).toMatch(/scale: 600 px[\s\S]*only a picture/);
    await succeeds(dir.run('convert a.flo a.png --color-scale 1200'));
    expect([...(await readFrame(dir.path('a.png'))).data]).toEqual([255, 255, 255, 255, 127, 127]);
    const kitti = await succeeds(dir.run('convert a.flo k.png --format kitti --json'));
    expect(kitti.stderr).toMatch(/1 vector clamped/);
    expect(kitti.json()).toMatchObject({ format: 'kitti', clamped: 1, files: ['k.png'] });
  });

  test('never overwrites its input', async () => {
    const dir = scratch();
    await writeFlow(dir.path('truth.png'), lopsidedField(), { format: 'kitti' });
    await fails(dir.run('convert truth.png ./truth.png'), 2, /would overwrite the input/);
    expect(await readFlow(dir.path('truth.png'))).toEqual(lopsidedField());
  });
});
