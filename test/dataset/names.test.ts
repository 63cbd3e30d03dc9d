import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nameSubfolders } from '../../lib/dataset/inputs/names.js';

describe('subfolders', () => {
  test.each([
    [
      ['x/a.mp4', 'y/b.MOV', 'take.2'],
      ['a', 'b', 'take.2'],
    ],
    [
      ['x/a.mp4', 'y/A.mp4', 'z/b.mp4'],
      ['x_a', 'y_A', 'b'],
    ],
    [
      ['a.mp4', 'a.avi'],
      ['a_mp4', 'a_avi'],
    ],
    [
      ['x/a', 'y/a', 'x_a'],
      ['a', 'y_a', 'x_a'],
    ],
    [['1/x/a', '2/x/a'], Array(2).fill(expect.stringMatching(/^a_[0-9a-f]{12}$/))],
  ])('%j get %j', (paths, names) => {
    expect(nameSubfolders(paths)).toEqual(names);
  });

  test('are always distinct and inside the output', () => {
    const part = fc.constantFrom('a', 'A', 'a.mp4', 'a_mp4', 'a_a', '..', '.', '...mp4', '', 'C:', 'n'.repeat(255));
    const path = fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('/'));
    const property = fc.property(fc.uniqueArray(path), (paths) => {
      const names = nameSubfolders(paths);
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(paths.length);
      for (const name of names) expect(name).toMatch(/^(?!\.+$)[^/:]{1,255}$/);
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
  });

  test('in a tree keep their folders, and are always distinct and inside the output', () => {
    const paths = ['run/a.b.mp4', 'x/a.mp4', 'x/a.avi', 'x/a', '../up/b.mkv', '/abs/c.tif', 'C:/d.mp4'];
    expect(nameSubfolders(paths, { keepTree: true })).toEqual([
      'run/a.b',
      'x/a_mp4',
      'x/a_avi',
      'x/a',
      'up/b',
      'abs/c',
      'd',
    ]);
    const part = fc.constantFrom('a', 'A', 'a.mp4', 'a_mp4', '..', '.', '.. ', '...mp4', '', 'C:');
    const path = fc.array(part, { minLength: 1, maxLength: 4 }).map((parts) => parts.join('/'));
    const property = fc.property(fc.uniqueArray(path), (lines) => {
      const names = nameSubfolders(lines, { keepTree: true });
      expect(new Set(names.map((name) => name.toLowerCase())).size).toBe(lines.length);
      for (const piece of names.flatMap((name) => name.split('/'))) expect(piece).toMatch(/^(?![. ]+$)[^:]+$/);
    });
    fc.assert(property, { seed: 5, numRuns: 500 });
  });
});
