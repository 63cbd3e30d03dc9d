import { FlowError, NoDeviceError, ValidationError, VulkanError } from '../errors.js';
import { SETTING_KEYS } from '../session/options.js';

/** An error as a result holds it, and as `--json` prints it. */
export interface ErrorReport {
  code: string;
  message: string;
  [detail: string]: unknown;
}

/** The flag for an option's name, such as --hint-grid for hintGrid. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** An error for options and inputs that do not fit together. */
export function usageError(message: string): FlowError {
  return new FlowError('ERR_VALIDATION', message);
}

/** Whether an error is the fault of an input or an option, and not of the disk, the device or this package. */
export function isBadInput(error: unknown): boolean {
  return error instanceof FlowError && (error.code === 'ERR_INPUT' || error.code === 'ERR_VALIDATION');
}

/** An error's code and message, with the details that its class adds. */
export function describeError(error: unknown): ErrorReport {
  const message = error instanceof Error ? error.message : String(error);
  if (!(error instanceof FlowError)) return { code: 'ERR_INTERNAL', message };
  const report = { code: error.code, message };
  if (error instanceof ValidationError) {
    const { field, vuid } = error;
    // A session names its option; the user typed a flag.
    const isFlag = [...SETTING_KEYS, 'magnitudeHint', 'match'].includes(field);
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

/** A count with its noun, such as "1 pair" or "2 pairs". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
