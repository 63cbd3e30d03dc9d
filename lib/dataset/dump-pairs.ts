import { basename } from 'node:path';
import { inputError } from '../io/file-errors.js';
import { digest, fileFingerprint } from '../io/fingerprint.js';
import { naturalScale } from '../io/flow/color.js';
import { containerOf } from '../io/flow/encoding.js';
import { sameSize, sizeText } from '../io/frames/clip.js';
import { readPair } from '../io/frames/image.js';
import { resizePicture } from '../io/frames/resize.js';
import { inFolder } from '../io/paths.js';
import type { DumpRun } from './dump-run.js';
import { sessionFor } from './flow/dump-session.js';
import type { InputGuard } from './inputs/guard.js';
import type { PairGroup, PairInput } from './inputs/pairs.js';
import type { JobContext, Task } from './jobs.js';
import type { Outcome } from './types.js';
import type { Destination } from './write/destination.js';
import { isFinished } from './write/file-writer.js';
import { allFilesOf, type Layout, pairLayout } from './write/layout.js';
import { ResultFolder } from './write/result-folder.js';
import { resultWriter } from './write/write-result.js';

/** Two images, and where their flow goes. */
interface Plan extends Pick<Destination, 'begin' | 'container'> {
  paths: readonly string[];
  layout: Layout;
  name: string;
  guard: InputGuard;
}

async function dumpPair(run: DumpRun, plan: Plan, job: JobContext, outcome: Outcome): Promise<void> {
  const { options, progress } = run;
  const { paths, layout, name, guard, container } = plan;
  const files = allFilesOf(layout, name);
  for (const file of files) guard.check(file);
  const reading = readPair(paths[0], paths[1], { range: options.range, onNotice: run.notice });
  const images = await progress.waitFor('frames', reading);
  const { width, height } = options.resize ?? {};
  if (!sameSize(images[0], images[1]) && !(width && height)) {
    const sizes = `it is ${sizeText(images[1])}, but ${paths[0]} is ${sizeText(images[0])}`;
    throw inputError(paths[1], `${sizes}; both frames must have the same size`);
  }
  const [first, second] = await Promise.all(images.map((image) => resizePicture(image, options.resize)));
  const { session, call } = await sessionFor(run, job.sessions, paths[0], first, outcome);
  const result = await session.compute(first, second, { ...call, signal: run.signal });
  if (run.contents.format === 'color') {
    outcome.colorScale =
      options.colorScale ?? naturalScale(options.nativeGrid ? result.forward : result.forward.dense());
  }
  await plan.begin?.({ backend: session.backend, device: session.device });
  const write: Destination['write'] = (part, encoding) => run.files.write(encoding, layout.filesOf(part, name), guard);
  await progress.waitFor(
    'output',
    resultWriter(run, { parts: layout.parts, container, write }, outcome)(result, name, 0),
  );
  Object.assign(outcome, { files, globalFlow: result.globalFlow });
  session.recycle(result);
  progress.addPair(job.progress);
}

/** The task that writes the flow from one image to another to a file. */
export function pairToFile(run: DumpRun, paths: readonly string[], guard: InputGuard, outcome: Outcome): Task {
  const { output } = outcome;
  const plan = { paths, layout: pairLayout(output, run.contents), name: '', guard, container: containerOf(output) };
  return { perform: (job) => dumpPair(run, plan, job, outcome) };
}

/** A digest of the names of a group's first `count` pairs, and of the very first image. */
async function fingerprintOf({ pairs }: PairGroup, count: number): Promise<string> {
  const names = pairs
    .slice(0, count)
    .map(({ name, texts }) => [name, ...texts.map((text) => basename(text))].join('/'));
  // An image that cannot be read is reported in its turn.
  const sample = await (async () => fileFingerprint(pairs[0].locate()[0]))().catch(() => '');
  return digest(names.join('\n'), sample);
}

/** A folder that the files of many pairs share. */
export class PairFolder {
  private opening?: Promise<ResultFolder>;
  private beginning?: Promise<void>;

  constructor(
    private readonly run: DumpRun,
    private readonly path: string,
    private readonly group: PairGroup,
    private readonly guard: InputGuard,
  ) {}

  /** Looks at what the folder holds, and refuses it if that conflicts with this run. */
  open(): Promise<ResultFolder> {
    const { run, path, group, guard } = this;
    const count = group.pairs.length;
    this.opening ??= fingerprintOf(group, count).then((fingerprint) =>
      ResultFolder.open(run, path, guard, {
        ...{ source: group.source, fingerprint, fingerprintedPairs: count },
        pairNames: group.pairs.map(({ name }) => name),
        isSameAs: async (earlier) =>
          earlier.fingerprint === (await fingerprintOf(group, earlier.fingerprintedPairs ?? 0)),
      }),
    );
    return this.opening;
  }

  /** Where a pair's files are, less their endings. */
  outputOf({ name }: PairInput): string {
    return inFolder(this.path, name);
  }

  /** The task that writes one of the pairs, unless it is finished. */
  async task(pair: PairInput, paths: readonly string[], outcome: Outcome): Promise<Task> {
    const folder = await this.open();
    const { layout, resumed } = folder;
    const files = allFilesOf(layout, pair.name);
    if (resumed && (await Promise.all(files.map(isFinished))).every(Boolean)) {
      const earlier = { skipped: 1, backend: resumed.backend, device: resumed.device, files };
      return { perform: async () => void Object.assign(outcome, earlier) };
    }
    const begin: Plan['begin'] = (origin) => (this.beginning ??= folder.begin(origin));
    const plan = { paths, layout, name: pair.name, guard: this.guard, begin };
    return { perform: (job) => dumpPair(this.run, plan, job, outcome) };
  }
}
