import { CommanderError } from 'commander';
import * as messages from '../dataset/messages.js';

export { type ErrorReport, usageError } from '../dataset/messages.js';

/** The flag that every command has. */
export interface JsonFlag {
  json?: boolean;
}

const STATUS_BY_CODE: Readonly<Record<string, number>> = { ERR_VALIDATION: 2, ERR_INPUT: 2, ERR_NO_DEVICE: 3 };

/** 1 if the run failed, 2 for bad usage or input, 3 if there is no usable device. */
export function exitStatusFor({ code }: messages.ErrorReport): number {
  return STATUS_BY_CODE[code] ?? 1;
}

/** The exit status for something that was thrown. */
export function exitStatusOf(error: unknown): number {
  return exitStatusFor(describeError(error));
}

/** An error as `--json` prints it. */
export function describeError(error: unknown): messages.ErrorReport {
  if (!(error instanceof CommanderError)) return messages.describeError(error);
  return { code: 'ERR_VALIDATION', message: error.message.replace(/^error: /, '') };
}

/** Prints a line on standard error. */
export function printNotice(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** Prints an error on standard error. */
export function printError(error: unknown): void {
  printNotice(`error: ${describeError(error).message}`);
}

/** Prints the one object of `--json`. */
export function printJson(value: object): void {
  process.stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** Prints a command's result on standard output: `value` with `--json`, else `text`. */
export function printResult(flags: JsonFlag, value: object, text: string): void {
  if (flags.json) printJson(value);
  else process.stdout.write(`${text}\n`);
}
