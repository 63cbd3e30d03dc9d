import { describe, expect, test } from 'vitest';
import { parseList } from '../../lib/dataset/inputs/list.js';
import { listText } from '../../lib/dataset/inputs/list-text.js';
import { Locator, plainPath } from '../../lib/dataset/inputs/locate.js';
import { bytesOf } from '../io/fixtures.js';
import { scratchFolders } from '../support/cli.js';
import { clipFolders, dumpIn, withClips } from './fixtures.js';

const scratch = scratchFolders();

describe('a list', () => {
  const dir = scratch();
  for (const name of ['run/v 1.avi', 'take 2/0.png', 'take/0.png', 'odd.mp4 7', 'a,b.mp4', 'file/0.png'])
    dir.write(name, 'x');
  const text = 'a b.mp4\nvidéos/日本.mp4\n';
  const utf16 = (value: string) => Buffer.from(value, 'utf16le');

  async function pathsOf(content: string | Buffer, column?: string) {
    const locator = new Locator('list', dir.root);
    const { entries } = await parseList(listText(Buffer.from(content)), locator, column, new AbortController().signal);
    return entries.map((entry) => plainPath(entry.text));
  }

  test.each([
    ['plain', text],
    ['with a BOM and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['with CR alone and Ctrl-Z', `${text.replaceAll('\n', '\r')}\x1a`],
    ['with blank lines and comments', `\n# clips\n \t\n${text}\n\n`],
    ['joined from two with BOMs', '\ufeffa b.mp4\n\ufeffvidéos/日本.mp4'],
    ['as Explorer copies it', '"a b.mp4" \r\n"vidéos\\日本.mp4"'],
    ['from find -print0', text.replaceAll('\n', '\0')],
    ['in UTF-16LE', utf16(`\ufeff${text}`)],
    ['in UTF-16BE', utf16(`\ufeff${text}`).swap16()],
    ['in UTF-16LE with no BOM', utf16(text)],
    ['in UTF-16BE with no BOM', utf16(text).swap16()],
    ['with labels', 'a b.mp4 7\r\nvidéos/日本.mp4 1 2 3\r\n'],
    ['with labels after tabs', 'a b.mp4\tup/down\t2\nvidéos/日本.mp4\t\n'],
    ['as CSV with no header', '"a b.mp4",7\nvidéos/日本.mp4,"a, b"\n,\n'],
    ['as CSV', 'label,Path\n1,a b.mp4\n"two\nlines, ""quoted""","vidéos/日本.mp4"\n'],
    ['as CSV with a column whose name a folder has', 'file,label\na b.mp4,1\nvidéos/日本.mp4,2'],
    ['as one column', 'VIDEO\na b.mp4\nvidéos/日本.mp4'],
    ['as TSV', 'id\tfile\n1,5\ta b.mp4\n2\tvidéos/日本.mp4\n'],
    [
      'as Excel saves it',
      '\ufeffsep=;\r\nClips;\r\n;\r\n"score, mean"; video \r\n1,5;a b.mp4\r\n;\r\n2;vidéos/日本.mp4\r\n',
    ],
    ['joined from two tables', 'path,n\na b.mp4,1\npath,n\nvidéos/日本.mp4,2\n'],
  ])('%s', async (_, content) => {
    expect(await pathsOf(content)).toEqual(['a b.mp4', 'vidéos/日本.mp4']);
  });

  test.each([
    ['run/v 1.avi 7', 'run/v 1.avi'],
    ['run/v 1.avi jumping up/down', 'run/v 1.avi'],
    ['odd.mp4 7', 'odd.mp4 7'],
    ['a,b.mp4,3', 'a,b.mp4'],
    ['take 2 120 7', 'take 2'],
    ['take 120 7', 'take'],
    ['file', 'file'],
    ['take lost.mp4', 'take lost.mp4'],
    ['take 3/cam 1', 'take 3/cam 1'],
    ['run/v 1.avi a,b.mp4', 'run/v 1.avi a,b.mp4'],
  ])('the line %j means %j', async (line, path) => {
    expect(await pathsOf(line)).toEqual([path]);
  });

  test('whose first folder is missing is not taken for a table', async () => {
    expect(await pathsOf('gone\t1\ntake\t2')).toEqual(['gone', 'take']);
  });

  test('has the column that is asked for', async () => {
    expect(await pathsOf('path,Clip Name\nno,yes.mp4', 'clip name')).toEqual(['yes.mp4']);
  });

  test.each([
    ['\ufeff\n\n', undefined, /names no video/],
    ['path,label\n', undefined, /names no video/],
    [bytesOf('\0\0\0\x18ftypisom, and so on for a while'), undefined, /line 1 is not a path/],
    ['path,label,Video\na.mp4,1,b.mp4', undefined, /columns "path", "Video"; choose one with --column/],
    ['label,clip\n1,a.mp4', undefined, /its columns are "label", "clip", so choose one with --column/],
    ['clip;label\na.mp4;1', undefined, /its columns are "clip", "label", so choose one with --column/],
    ['path,label\na.mp4,1', 'clip', /no column "clip"; its columns are "path", "label"/],
  ])('%j is refused', async (content, column, message) => {
    await expect(pathsOf(content, column)).rejects.toThrow(message);
  });
});

describe('a listed data set', () => {
  test("like UCF101's is mirrored from its root", async () => {
    const dir = withClips(scratch(), ['set/run/v 1.y4m', 'set/run/a.b.y4m', 'set/walk/v 1.y4m', 'run/v 1.y4m']);
    dir.write(
      'lists/train.txt',
      `run/v 1.y4m 1\r\nrun\\a.b.y4m 1\r\n${dir.path('set/walk/v 1.y4m')} 2\r\nrun/v 1.y4m 3\r\n`,
    );
    const result = await dumpIn(dir, [], { list: 'lists/train.txt', root: 'set', keepTree: true });
    expect(result).toMatchObject({ pairs: 6, failed: 0 });
    expect(result.inputs[0]).toMatchObject({ input: 'set/run/v 1.y4m', output: 'out/run/v 1', line: 1 });
    expect(clipFolders(dir)).toEqual(['run/a.b', 'run/v 1', 'walk/v 1']);
    await expect(dumpIn(dir, [], { list: 'lists/train.txt', root: 'gone' })).rejects.toThrow(/gone: no such file/);
  });

  test('in Windows-1252 finds its files, and names their folders in UTF-8', async () => {
    const dir = withClips(scratch(), ['café/it’s €.y4m']);
    dir.write('list.csv', bytesOf('Cat\xe9gorie;File\r\n1;caf\xe9/it\x92s \x80.y4m\r\n2;\r\n'));
    const { inputs } = await dumpIn(dir, [], { list: 'list.csv', keepTree: true });
    expect(inputs).toMatchObject([{ pairs: 2 }, { error: { message: 'list.csv: line 3 has no path' } }]);
    expect(clipFolders(dir)).toEqual(['café/it’s €']);
  });

  test('cannot write outside the output', async () => {
    const dir = withClips(scratch(), ['up.y4m', 'work/a/b.y4m', 'far.y4m']);
    dir.write('list.txt', `../up.y4m\na/../../work/a/b.y4m\n${dir.path('far.y4m')}\n`);
    const before = Object.keys(dir.tree('.'));
    expect(await dumpIn(dir, [], { list: 'list.txt', root: 'work', keepTree: true, output: 'deep/out' })).toMatchObject(
      { failed: 0 },
    );
    expect(clipFolders(dir, 'deep/out')).toEqual([dir.path('far').slice(1), 'up', 'work/a/b'].sort());
    expect(
      Object.keys(dir.tree('.'))
        .filter((name) => !name.startsWith('deep/out/'))
        .sort(),
    ).toEqual(before.sort());
  });
});
