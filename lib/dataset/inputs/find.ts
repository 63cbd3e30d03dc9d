import { stat } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { inputError, reading } from '../../io/file-errors.js';
import { inFolder, printable, systemPath } from '../../io/paths.js';
import type { Checked } from '../check-options.js';
import { counted, usageError } from '../messages.js';
import type { Run } from '../run.js';
import type { RunOptions } from '../types.js';
import { identityOf, STANDARD_INPUT } from './guard.js';
import { parseList, type TableHeader } from './list.js';
import { readListText } from './list-text.js';
import { fromWindows1252, Locator, plainPath } from './locate.js';
import { nameSubfolders, normalPath } from './names.js';
import { walk } from './walk.js';

/** One of many clips. */
export interface Input {
  /** Its path, as far as the text tells it. */
  text: string;
  /** Where its output goes, within the run's. It is '' for a folder that is the root of the search. */
  subfolder: string;
  /** Its line in the list. */
  line?: number;
  /** Its row, if the list is a table. */
  cells?: string[];
  /** Its path on the disk. Throws if the list leaves that unclear. */
  locate(): string;
}

/** All the clips of a run, in every shard. */
export interface Inputs {
  inputs: Input[];
  header?: TableHeader;
  /** Every path that they may mean. */
  possiblePaths: Iterable<string>;
}

/** How the outputs are arranged. */
export interface OutputTree {
  keepTree?: boolean;
  /** The output, which a search never enters. */
  avoid?: string;
}

type FindingRun = Run<Checked<RunOptions>>;

/** Refuses options about inputs that do not fit the inputs. */
export function checkInputOptions(
  sources: readonly (string | Readable)[],
  options: Checked<RunOptions>,
  isMany: boolean,
): void {
  const { list, recursive, shard } = options;
  const isStream = (source: string | Readable): boolean => typeof source !== 'string' || source === STANDARD_INPUT;
  if (list === undefined && sources.length === 0) throw usageError('there is no input; name one, or give --list FILE');
  if (list !== undefined && sources.length > 0) {
    throw usageError(`--list names the inputs, so leave out ${printable(String(sources[0]))}`);
  }
  if (list !== undefined && recursive)
    throw usageError('--recursive searches the folders named as inputs, not a --list');
  for (const name of ['root', 'column'] as const) {
    if (list === undefined && options[name] !== undefined) throw usageError(`--${name} needs --list`);
  }
  if (shard && !isMany) throw usageError('--shard needs --list, --recursive or several inputs');
  if (isMany && sources.some(isStream)) throw usageError('standard input or a stream must be the only input');
}

/** The inputs of this run's shard. */
export function ofShard<T>(
  inputs: readonly T[],
  { shard: { index, count } = { index: 0, count: 1 } }: RunOptions,
): T[] {
  return inputs.filter((_, position) => position % count === index);
}

/** The first of the items that have one key. Repeats count once, so that no two jobs write the same files. */
export function withoutRepeats<T>(
  { notice, options }: FindingRun,
  items: readonly T[],
  keyOf: (item: T) => string,
): Map<string, T> {
  const byKey = new Map<string, T>();
  for (const item of items) {
    const key = keyOf(item);
    if (!byKey.has(key)) byKey.set(key, item);
  }
  const repeats = items.length - byKey.size;
  if (repeats === 0) return byKey;
  notice(
    `left out ${options.list === undefined ? counted(repeats, 'repeated input') : `${counted(repeats, 'repeated line')} of the list`}`,
  );
  return byKey;
}

/** The path from which a list entry's output is named: relative to the root, if it lies under that. */
export function namingPath(text: string, locator: Locator, root: string | undefined): string {
  const plain = plainPath(text);
  const recoded = fromWindows1252(plain);
  const path = recoded !== plain && locator.exists(recoded) ? recoded : plain;
  if (root === undefined || !isAbsolute(path)) return normalPath(path);
  const below = relative(resolve(root), path).replaceAll(sep, '/');
  return normalPath(/^\.\.(\/|$)/.test(below) ? path : below);
}

/** The locator for a run's list. */
export async function listLocator(list: string, root: string | undefined): Promise<Locator> {
  if (root !== undefined && !(await isFolder(root))) throw inputError(root, 'this --root is not a folder');
  return new Locator(list, root);
}

async function isFolder(path: string): Promise<boolean> {
  return (await reading(path, () => stat(systemPath(path)))).isDirectory();
}

async function listedInputs(run: FindingRun, list: string, { keepTree }: OutputTree): Promise<Inputs> {
  const { root, column } = run.options;
  const locator = await listLocator(list, root);
  const { entries, header } = await parseList(await readListText(list, run.signal), locator, column, run.signal);
  const distinct = withoutRepeats(run, entries, ({ text, line }) =>
    plainPath(text) === '' ? `/${line}` : namingPath(text, locator, root),
  );
  const subfolders = nameSubfolders([...distinct.keys()], { keepTree });
  const inputs = Array.from(distinct.values(), ({ text, line, cells }, position) => {
    return {
      text: plainPath(text),
      subfolder: subfolders[position],
      line,
      cells,
      locate: () => locator.locate(text, line),
    };
  });
  function* possiblePaths(): Generator<string> {
    for (const { text } of entries) yield* locator.placesOf(text);
  }
  return { inputs, header, possiblePaths: possiblePaths() };
}

function inputAt(path: string, subfolder: string): Input {
  return { text: path, subfolder, locate: () => path };
}

/** The clips under a folder, whose outputs mirror the tree. */
async function treeInputs(run: FindingRun, root: string, avoid: string | undefined): Promise<Input[]> {
  if (avoid !== undefined && identityOf(avoid) === identityOf(root)) {
    throw usageError(`-o must be another folder than ${printable(root)}, which --recursive searches`);
  }
  const found = await walk(root, { avoid, match: run.options.match, signal: run.signal });
  if (found.length === 0) throw inputError(root, 'there is no video and no folder of frames under it');
  const subfolders = nameSubfolders(found, { keepTree: true });
  return found.map((path, position) =>
    path === '' ? inputAt(root, '') : inputAt(inFolder(root, path), subfolders[position]),
  );
}

async function namedInputs(
  run: FindingRun,
  paths: readonly string[],
  { keepTree, avoid }: OutputTree,
): Promise<Input[]> {
  const distinct = withoutRepeats(run, paths, (path) => normalPath(path.replaceAll(sep, '/')));
  const subfolders = nameSubfolders([...distinct.keys()], { keepTree });
  const inputs: Input[][] = [];
  for (const [position, path] of [...distinct.values()].entries()) {
    const subfolder = subfolders[position];
    const isTree = run.options.recursive && (await isFolder(path));
    const prefix = distinct.size > 1 || keepTree ? subfolder : '';
    const under = (input: Input): Input => ({
      ...input,
      subfolder: [prefix, input.subfolder].filter(Boolean).join('/'),
    });
    inputs.push(isTree ? (await treeInputs(run, path, avoid)).map(under) : [inputAt(path, subfolder)]);
  }
  return inputs.flat();
}

/** The clips that a list, the folders to search, or several names stand for. Every shard finds the same. */
export async function findInputs(run: FindingRun, paths: readonly string[], tree: OutputTree = {}): Promise<Inputs> {
  const { list } = run.options;
  if (list !== undefined) return listedInputs(run, list, tree);
  const inputs = await namedInputs(run, paths, tree);
  return { inputs, possiblePaths: inputs.map(({ text }) => text) };
}
