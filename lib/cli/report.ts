import { CommanderError } from 'commander';
import { type ErrorCode, FlowError, NoDeviceError, ValidationError, VulkanError } from '../errors.js';
import { flagOf, SESSION_FLAG_NAMES } from './options.js';

/** The flag that every command has. */
export interface JsonFlag {
  json?: boolean;
}

/** An error as `--json` prints it. */
export interface ErrorReport {
  code: string;
  message: string;
  [detail: string]: unknown;
}

const STATUS_BY_CODE: Partial<Record<ErrorCode, number>> = { ERR_VALIDATION: 2, ERR_INPUT: 2, ERR_NO_DEVICE: 3 };

/** An error for flags and arguments that do not fit together. */
export function usageError(message: string): FlowError {
  return new FlowError('ERR_VALIDATION', message);
}

/** 1 if the run failed, 2 for bad usage or input, 3 if there is no usable device. */
export function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return 2;
  return (error instanceof FlowError && STATUS_BY_CODE[error.code]) || 1;
}

/** An error's code and message, with the details that its class adds. */
export function describeError(error: unknown): ErrorReport {
  const message = error instanceof Error ? error.message : String(error);
  if (error instanceof CommanderError) return { code: 'ERR_VALIDATION', message: message.replace(/^error: /, '') };
  if (!(error instanceof FlowError)) return { code: 'ERR_INTERNAL', message };
  const report = { code: error.code, message };
  if (error instanceof ValidationError) {
    const { field, vuid } = error;
    // The library names its option; the user typed a flag.
    const isFlag = [...SESSION_FLAG_NAMES, 'magnitudeHint'].includes(field);
    return {
      ...report,
      message: isFlag ? message.replace(`${field} must`, `${flagOf(field)} must`) : message,
      field,
      vuid,
    };
  }
  if (error instanceof VulkanError) return { ...report, call: error.call, result: error.result };
  return error instanceof NoDeviceError ? { ...report, devices: error.devices } : report;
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

/** A count with its noun, such as "1 pair" or "2 pairs". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
