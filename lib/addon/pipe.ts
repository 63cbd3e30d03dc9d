import { addon, type NativeHandle } from './load.js';

/** A thread that reads a socket. */
export type NativeReader = NativeHandle<'reader'>;

/** The addon's functions for reading a child's output. */
export interface PipeAddon {
  /** The reader has a descriptor of its own. */
  openReader(socket: number): NativeReader;
  /**
   * Reads until `target` is full, or its first bytes have waited for `maxDelayMs`. Resolves with their number, which is 0
   * at the end. No caller's script may be able to reach the memory of `target`.
   */
  fill(reader: NativeReader, target: Uint8Array, maxDelayMs: number): Promise<number>;
  /** Ends the input now, even for a `fill` that is under way. */
  end(reader: NativeReader): void;
}

/** The addon's functions for reading a child's output, loaded on first use. Windows has none. */
export function pipeAddon(): PipeAddon | undefined {
  return addon().pipe as PipeAddon | undefined;
}
