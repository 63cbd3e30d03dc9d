import { basename, posix, resolve } from 'node:path';
import { inputError } from '../../io/file-errors.js';
import { listPairs } from '../../io/frames/pairs.js';
import { isImageName } from '../../io/images/inspect.js';
import { isVideoName } from '../../io/video/names.js';
import type { DumpRun } from '../dump-run.js';
import { findInputs, listLocator, namingPath, type OutputTree, withoutRepeats } from './find.js';
import { mapLines } from './list.js';
import { type ListLine, listLines, readListText } from './list-text.js';
import { type Locator, plainPath } from './locate.js';
import { ANY_EXTENSION, nameSubfolders } from './names.js';
import { cellsOf, DELIMITERS } from './table.js';

/** Two images whose flow is wanted. */
export interface PairInput {
  /** The name of its files, less their endings. */
  name: string;
  /** Its paths, as far as the text tells them. */
  texts: string[];
  /** Its line in the list. */
  line?: number;
  /** The two paths on the disk. Throws if the list leaves them unclear. */
  locate(): string[];
}

/** The pairs whose files share a folder. */
export interface PairGroup {
  /** That folder, within the run's output. */
  subfolder: string;
  /** The name of the list or of the folder of images, for people. */
  source: string;
  pairs: PairInput[];
}

/** All the pairs of a run, in every shard. */
export interface Pairs {
  groups: PairGroup[];
  /** Every path that they may mean. */
  possiblePaths: Iterable<string>;
}

const MAX_BLANKS = 64;

/** The two paths on a line, parted by a tab, a semicolon, a comma or blanks. Nothing if it is not two paths. */
function splitPair(text: string, locator: Locator): string[] | undefined {
  const line = text.trim();
  const blanks = [...line.matchAll(/\s+/g)].slice(0, MAX_BLANKS);
  const splits = [
    ...DELIMITERS.map((delimiter) => cellsOf(line, delimiter)).filter((cells) => cells.length === 2),
    ...blanks.map(({ index }) => [line.slice(0, index), line.slice(index).trim()]),
  ];
  if (splits.length === 1) return splits[0];
  const ofImages = splits.filter((paths) => paths.every((path) => isImageName(plainPath(path))));
  return splits.find((paths) => paths.every((path) => locator.exists(path))) ?? ofImages[0];
}

/** A pair is named after its first image, and after both if that image starts other pairs too. */
function namePairs(pairs: readonly string[][], keepTree: boolean | undefined): string[] {
  const uses = new Map<string, number>();
  for (const [first] of pairs) uses.set(first, (uses.get(first) ?? 0) + 1);
  const paths = pairs.map(([first, second], position) => {
    if (uses.get(first) === 1) return first;
    const joined = `${first.replace(ANY_EXTENSION, '')}_${posix.basename(second)}`;
    const isTaken = uses.has(joined);
    uses.set(joined, 0);
    return isTaken ? `${joined}_${position}` : joined;
  });
  return nameSubfolders(paths, { keepTree, areImages: true });
}

async function listedPairs(run: DumpRun, list: string, { keepTree }: OutputTree): Promise<Pairs> {
  const { root } = run.options;
  const locator = await listLocator(list, root);
  const lines = listLines(list, await readListText(list, run.signal)).filter(({ text }) => !/^[\s,;]*$/.test(text));
  // A header has no file's name in it.
  if (lines.length > 1 && !/[./\\]/.test(lines[0].text)) lines.shift();
  const read = ({ line, text }: ListLine): { line: number; texts: string[]; names: string[] } => {
    const texts = splitPair(text, locator) ?? [text];
    return { line, texts, names: [texts[0], texts.at(-1) ?? ''].map((path) => namingPath(path, locator, root)) };
  };
  const entries = [
    ...withoutRepeats(run, await mapLines(lines, read, run.signal), ({ names }) => names.join('\0')).values(),
  ];
  const outputs = namePairs(
    entries.map(({ names }) => names),
    keepTree,
  );
  const groups = new Map<string, PairGroup>();
  for (const [position, { line, texts }] of entries.entries()) {
    const { dir: subfolder, base: name } = posix.parse(outputs[position]);
    const locate = (): string[] => {
      if (texts.length === 2) return texts.map((text) => locator.locate(text, line));
      throw inputError(list, `line ${line} is not two paths, as --pairs needs`);
    };
    const group = groups.get(subfolder) ?? { subfolder, source: basename(list), pairs: [] };
    groups.set(subfolder, group);
    group.pairs.push({ name, line, texts: texts.map(plainPath), locate });
  }
  function* possiblePaths(): Generator<string> {
    for (const { texts } of entries) for (const text of texts) yield* locator.placesOf(text);
  }
  return { groups: [...groups.values()], possiblePaths: possiblePaths() };
}

/** A folder's images two by two. With `isOneOfMany`, a folder that cannot be paired fails alone, as one bad pair. */
async function folderGroup(run: DumpRun, folder: string, subfolder: string, isOneOfMany: boolean): Promise<PairGroup> {
  const group = { subfolder, source: basename(resolve(folder)) };
  try {
    const pairs = await listPairs(folder, { match: run.options.match, onNotice: run.notice });
    const names = namePairs(
      pairs.map((paths) => paths.map((path) => basename(path))),
      false,
    );
    return { ...group, pairs: pairs.map((texts, position) => ({ name: names[position], texts, locate: () => texts })) };
  } catch (error) {
    if (!isOneOfMany) throw error;
    const locate = (): never => {
      throw error;
    };
    return { ...group, pairs: [{ name: '', texts: [folder], locate }] };
  }
}

/** The pairs of a list, or of some folders. */
export async function findPairs(run: DumpRun, paths: readonly string[], tree: OutputTree): Promise<Pairs> {
  const { list, recursive } = run.options;
  if (list !== undefined) return listedPairs(run, list, tree);
  const { inputs } = await findInputs(run, paths, tree);
  const folders = recursive ? inputs.filter(({ text }) => !isVideoName(text) && !isImageName(text)) : inputs;
  if (folders.length === 0) throw inputError(paths[0], 'there is no folder of images under it');
  const isAlone = !recursive && !tree.keepTree && folders.length === 1;
  const groups: PairGroup[] = [];
  for (const { text, subfolder } of folders)
    groups.push(await folderGroup(run, text, isAlone ? '' : subfolder, !isAlone));
  const images = groups.flatMap(({ pairs }) => pairs.flatMap(({ texts }) => texts));
  return { groups, possiblePaths: [...folders.map(({ text }) => text), ...images] };
}
