import { type DumpOptions, dump } from '../../lib/dataset/index.js';
import { RECORD } from '../cli/fixtures.js';
import { panningFrames, y4mOf } from '../io/fixtures.js';
import type { Scratch } from '../support/cli.js';

/** Writes a short clip at each path. Each has a texture of its own, and every second one is wider. */
export function withClips(dir: Scratch, paths: readonly string[], frames = 3): Scratch {
  for (const [seed, path] of paths.entries())
    dir.write(path, y4mOf(panningFrames(frames, 48 + 16 * (seed % 2), 48, seed)));
  return dir;
}

/** Calls `dump` on the CPU with a test's folder as the working one, and gathers the notices. The output is `out`. */
export async function dumpIn(dir: Scratch, inputs: string | string[], options: Partial<DumpOptions> = {}) {
  const before = process.cwd();
  const notices: string[] = [];
  process.chdir(dir.root);
  try {
    const result = await dump(inputs, {
      output: 'out',
      backend: 'cpu',
      onNotice: (text) => notices.push(text),
      ...options,
    });
    return { ...result, notices };
  } finally {
    process.chdir(before);
  }
}

/** Every file under a folder but the records. */
export function resultsIn(dir: Scratch, folder = 'out'): Record<string, string> {
  return Object.fromEntries(Object.entries(dir.tree(folder)).filter(([name]) => !name.endsWith(RECORD)));
}

/** The sorted names of those files. */
export function namesIn(dir: Scratch, folder = 'out'): string[] {
  return Object.keys(resultsIn(dir, folder)).sort();
}

/** The folders under the output that hold a clip's results. */
export function clipFolders(dir: Scratch, folder = 'out'): string[] {
  const records = Object.keys(dir.tree(folder)).filter((name) => name.endsWith(RECORD));
  return records.map((name) => name.slice(0, -RECORD.length - 1)).sort();
}

/** A folder's record. */
export function recordOf(dir: Scratch, folder = 'out') {
  return JSON.parse(dir.read(`${folder}/${RECORD}`).toString());
}
