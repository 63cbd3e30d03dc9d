import { getSystemErrorMap } from 'node:util';
import { FlowError } from '../errors.js';
import { checkFrameSize } from '../field/frame.js';
import { printable } from './paths.js';

/** An input is missing, unreadable or not what it should be. */
export function inputError(path: string, problem: string, cause?: unknown): FlowError {
  return new FlowError('ERR_INPUT', `${printable(path)}: ${printable(problem)}`, cause ? { cause } : undefined);
}

/** An output could not be written. */
export function outputError(path: string, problem: string, cause?: unknown): FlowError {
  const message = `cannot write ${printable(path)}: ${printable(problem)}`;
  return new FlowError('ERR_OUTPUT', message, cause ? { cause } : undefined);
}

/** The gist of an error from the system or a library, on one line and without the path. */
export function describeCause(error: unknown): string {
  const { errno, message } = error as NodeJS.ErrnoException;
  const known = errno === undefined ? undefined : getSystemErrorMap().get(errno);
  return known ? `${known[1]} (${known[0]})` : String(message ?? error).split('\n')[0];
}

/** Runs `read`, and turns a failure that is not ours into an error that names the file. */
export async function reading<T>(path: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    throw error instanceof FlowError ? error : inputError(path, describeCause(error), error);
  }
}

/** Runs `write`, and turns a failure that is not ours into an error that names the file. */
export async function writing<T>(path: string, write: () => Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    throw error instanceof FlowError ? error : outputError(path, describeCause(error), error);
  }
}

/** Refuses a size from a file's header that is past the limits of a frame. */
export function checkDeclaredSize(path: string, width: number, height: number): void {
  try {
    checkFrameSize('', width, height);
  } catch (error) {
    throw inputError(path, `its size is ${width}×${height}, but ${describeCause(error)}`);
  }
}
