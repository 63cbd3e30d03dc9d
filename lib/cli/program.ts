import { Command, CommanderError } from 'commander';
import { VERSION } from '../version.js';
import { describeError, exitStatusOf, printError, printJson } from './report.js';

/** A command's file: it gives the command its description, arguments, options and action. */
interface CommandModule {
  define(command: Command): void;
}

// Only the command that runs is loaded, so that the program starts quickly.
const COMMANDS = new Map<string, () => Promise<CommandModule>>([
  ['dump', () => import('./dump.js')],
  ['score', () => import('./score.js')],
  ['devices', () => import('./devices.js')],
  ['selftest', () => import('./selftest.js')],
  ['bench', () => import('./bench.js')],
  ['eval', () => import('./eval.js')],
  ['convert', () => import('./convert.js')],
]);

async function buildProgram(wanted: string | undefined): Promise<Command> {
  const program = new Command('vk-optical-flow')
    .description('Optical flow on NVIDIA and ARM hardware through Vulkan, or on the CPU')
    .version(VERSION)
    .enablePositionalOptions()
    .exitOverride();
  for (const [name, load] of COMMANDS) {
    if (wanted !== name && COMMANDS.has(wanted ?? '')) continue;
    const command = program.command(name);
    (await load()).define(command);
    command.option('--json', 'print one JSON object on standard output');
  }
  return program;
}

/** Runs one command line and sets the exit status. Every error ends here, as a few lines with no stack trace. */
export async function runProgram(args: readonly string[]): Promise<void> {
  try {
    await (await buildProgram(args[0])).parseAsync(args, { from: 'user' });
  } catch (error) {
    const printedAlready = error instanceof CommanderError;
    if (printedAlready && error.exitCode === 0) return;
    if (!printedAlready) printError(error);
    if (args.includes('--json')) printJson({ error: describeError(error) });
    process.exitCode = exitStatusOf(error);
  }
}
