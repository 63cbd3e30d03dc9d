import type { Command } from 'commander';
import type { Clip } from '../io/frames/clip.js';
import { openClip, openStream } from '../io/frames/open-clip.js';
import { printable } from '../io/paths.js';
import { disablePictureCache } from '../io/sharp.js';
import { Engine } from './dump/engine.js';
import { type DumpFlags, dumpOptions } from './dump/flags.js';
import { Interrupt } from './dump/interrupt.js';
import { dumpList } from './dump/list.js';
import { Collector } from './dump/memory.js';
import { type Mode, settleMode } from './dump/mode.js';
import { dumpPair } from './dump/pair.js';
import { Progress } from './dump/progress.js';
import { emptyOutcome, type Outcome, type Run } from './dump/run.js';
import { dumpSequence } from './dump/sequence.js';
import { InputGuard, STANDARD_INPUT } from './input-guard.js';
import { describeError, exitStatusOf, printError, printJson, usageError } from './report.js';

const EXAMPLES = `
Examples:
  vk-optical-flow dump a.png b.png -o ab.flo
  vk-optical-flow dump clip.mp4 -o flow/
  vk-optical-flow dump clip.mp4 -o flow.mp4
  vk-optical-flow dump --list videos.txt -o flow/ --format xy --shard 0/8 --resume`;

function openInput(input: string, { flags, signal, progress }: Run): Promise<Clip> {
  const options = {
    allowDamage: flags.allowDamage,
    signal,
    allowPipe: true,
    onNotice: (text: string) => progress.notice(text),
  };
  if (input !== STANDARD_INPUT && input !== '/dev/stdin') return openClip(input, options);
  if (process.stdin.isTTY) throw usageError('standard input is a terminal; pipe Y4M into it, or name a file');
  return openStream('standard input', process.stdin, options);
}

async function perform(run: Run, mode: Mode, inputs: readonly string[], outcome: Outcome): Promise<void> {
  await run.engine.loadHint();
  if (run.flags.list !== undefined) return dumpList(run, run.flags.list, outcome);
  if (mode === 'pair') return dumpPair(run, inputs, outcome);
  const clip = await openInput(inputs[0], run);
  return dumpSequence(run, clip, outcome, { label: printable(clip.path), asVideo: mode === 'video' });
}

async function dump(inputs: string[], flags: DumpFlags): Promise<void> {
  const { mode, format } = settleMode(inputs, flags);
  const progress = new Progress(flags.quiet);
  const engine = new Engine(flags, progress);
  const { grid, level, backward, cost, globalFlow } = engine.config;
  const guard = new InputGuard([...inputs, ...[flags.hint, flags.list].filter((path) => path !== undefined)]);
  disablePictureCache();
  const interrupt = new Interrupt();
  const { signal } = interrupt;
  const outcome = emptyOutcome(flags.output);
  try {
    const contents = { format, backward, cost, globalFlow };
    await perform(
      { flags, contents, engine, progress, collector: new Collector(), guard, signal },
      mode,
      inputs,
      outcome,
    );
  } catch (error) {
    // Ctrl-C reaches ffmpeg too, and what follows from that is not the input's fault.
    const advice = mode === 'folder' || mode === 'list' ? '; run it again with --resume to finish' : '';
    const stopped = { code: 'ERR_INTERRUPTED', message: `stopped by ${interrupt.received}${advice}` };
    outcome.error = signal.aborted ? stopped : describeError(error);
    progress.clear();
    printError(outcome.error.message);
    process.exitCode = exitStatusOf(error);
  }
  await engine.session?.close();
  const { backend = null, device = null, ...rest } = outcome;
  if (flags.json) printJson({ backend, device, reason: engine.session?.reason, format, grid, level, ...rest });
  interrupt.release();
}

/** Defines `dump`. */
export function define(command: Command): void {
  command
    .description('compute flow for two images, a video, a folder of frames or a list of those')
    .argument('[input...]', 'two images; or a video, a folder of frames, or - for Y4M on standard input')
    .addHelpText('after', EXAMPLES)
    .action(dump);
  for (const [heading, options] of Object.entries(dumpOptions())) {
    for (const option of options) command.addOption(option.helpGroup(heading));
  }
}
