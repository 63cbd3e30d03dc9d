import { NoDeviceError } from '../errors.js';
import type { Backend, BackendChoice, BackendConfig } from './backend.js';

/** Which back end and device a session asks for. */
export interface BackendWish {
  readonly choice: BackendChoice;
  /** Where the choice came from, for messages. */
  readonly source: string;
  readonly device?: number | string;
}

/** An open back end, and why it was the one. */
export interface ChosenBackend {
  readonly backend: Backend;
  readonly reason: string;
}

/** Opens the back end that a session asks for. */
export async function chooseBackend({ choice, source }: BackendWish, config: BackendConfig): Promise<ChosenBackend> {
  if (choice !== 'cpu' && choice !== 'auto') throw new NoDeviceError(choice, []);
  const cpu = './cpu.js';
  return { backend: (await import(cpu)).openCpuBackend(config), reason: `chosen by ${source}` };
}
