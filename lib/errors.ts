import { inspect } from 'node:util';

/** The stable `code` of every error that this package throws. */
export type ErrorCode =
  | 'ERR_VALIDATION'
  | 'ERR_VULKAN'
  | 'ERR_DEVICE_LOST'
  | 'ERR_TIMEOUT'
  | 'ERR_NO_DEVICE'
  | 'ERR_SESSION_CLOSED'
  | 'ERR_OUT_OF_MEMORY'
  | 'ERR_ADDON_LOAD'
  | 'ERR_INPUT'
  | 'ERR_OUTPUT';

/** The base class of this package's errors. */
export class FlowError extends Error {
  /** What went wrong, for programs to match on. */
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
    this.code = code;
  }
}

/** What a {@link ValidationError} is made from. */
export interface Violation {
  /** The path of the argument, such as `createInfo.width`. */
  field: string;
  /** The value that was given. */
  received: unknown;
  /** What would have been accepted, worded to follow "must be". */
  allowed: string;
  /** The Vulkan valid-usage id, where the spec has one. */
  vuid?: string;
}

function describeValue(value: unknown): string {
  return inspect(value, { depth: 1, maxArrayLength: 4, maxStringLength: 80, breakLength: Infinity });
}

/** An argument was refused before any work was done. */
export class ValidationError extends FlowError implements Violation {
  readonly field: string;
  readonly received: unknown;
  readonly allowed: string;
  readonly vuid?: string;

  constructor({ field, received, allowed, vuid }: Violation) {
    const rule = vuid ? ` (${vuid})` : '';
    super('ERR_VALIDATION', `${field} must be ${allowed}; received ${describeValue(received)}${rule}`);
    this.field = field;
    this.received = received;
    this.allowed = allowed;
    this.vuid = vuid;
  }
}

const CODE_BY_RESULT: Readonly<Record<string, ErrorCode>> = {
  VK_ERROR_DEVICE_LOST: 'ERR_DEVICE_LOST',
  VK_TIMEOUT: 'ERR_TIMEOUT',
};

/** The driver reported a failure, or did not answer in time. */
export class VulkanError extends FlowError {
  /** The Vulkan command that failed, such as `vkCreateImage`. */
  readonly call: string;
  /** The name of its result, such as `VK_ERROR_DEVICE_LOST`. */
  readonly result: string;

  constructor(call: string, result: string, detail?: string) {
    super(CODE_BY_RESULT[result] ?? 'ERR_VULKAN', `${call} failed with ${result}${detail ? `: ${detail}` : ''}`);
    this.call = call;
    this.result = result;
  }
}

/** Why a device, or Vulkan as a whole, cannot serve. */
export interface DeviceProblem {
  /** The device's name, or `Vulkan` when no device was found. */
  device: string;
  /** What stands in the way. */
  reason: string;
  /** What to do about it. */
  remedy: string;
}

/** A hardware back end was asked for, and no device can serve. */
export class NoDeviceError extends FlowError {
  /** One entry for each device that was considered. */
  readonly devices: readonly DeviceProblem[];

  constructor(backend: string, devices: readonly DeviceProblem[]) {
    const lines = devices.map(({ device, reason, remedy }) => `\n  ${device}: ${reason}. ${remedy}`);
    super('ERR_NO_DEVICE', `no usable device for the ${backend} back end${lines.join('')}`);
    this.devices = devices;
  }
}
