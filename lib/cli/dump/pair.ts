import type { Vector } from '../../backends/backend.js';
import { inputError } from '../../io/file-errors.js';
import { naturalScale } from '../../io/flow/color.js';
import { sameSize, sizeText } from '../../io/frames/clip.js';
import { readFrame } from '../../io/frames/image.js';
import { resizePicture } from '../../io/frames/resize.js';
import { printable } from '../../io/paths.js';
import { pairLayout } from './layout.js';
import { ResultWriter } from './result-writer.js';
import { type Outcome, type Run, reportRanges } from './run.js';

/** What became of a pair. */
export interface PairOutcome extends Outcome {
  files?: string[];
  globalFlow?: Vector;
}

/** Writes the flow from one image to another. */
export async function dumpPair(run: Run, paths: readonly string[], outcome: PairOutcome): Promise<void> {
  const { flags, contents, engine, guard, progress, signal } = run;
  const layout = pairLayout(outcome.output, contents);
  const files = layout.parts.flatMap((part) => layout.filesOf(part, 0));
  for (const file of files) guard.check(file);

  const reads = paths.map(readFrame);
  // If both are bad, the error is always about the first.
  await Promise.allSettled(reads);
  const images = [await reads[0], await reads[1]];
  if (!sameSize(images[0], images[1])) {
    const sizes = `it is ${sizeText(images[1])}, but ${paths[0]} is ${sizeText(images[0])}`;
    throw inputError(paths[1], `${sizes}; both frames must have the same size`);
  }
  const [first, second] = await Promise.all(images.map((image) => resizePicture(image, flags.resize)));
  const { session, call } = await engine.prepare(paths[0], first);
  Object.assign(outcome, {
    backend: session.backend,
    device: session.device,
    width: first.width,
    height: first.height,
  });

  const result = await session.compute(first, second, { ...call, signal });
  if (contents.format === 'color') {
    outcome.colorScale = flags.colorScale ?? naturalScale(flags.nativeGrid ? result.forward : result.forward.dense());
  }
  const { nativeGrid, bound } = flags;
  const writer = new ResultWriter({ layout, guard, nativeGrid, bound, scale: outcome.colorScale });
  await writer.add(0, result);
  await writer.finish();
  Object.assign(outcome, { pairs: 1, clamped: writer.clamped, files, globalFlow: result.globalFlow });
  reportRanges(run, outcome);
  if (result.globalFlow) {
    progress.notice(`global flow: ${result.globalFlow.x.toFixed(2)}, ${result.globalFlow.y.toFixed(2)} px`);
  }
  progress.notice(`wrote ${printable(files.join(', '))}`);
}
