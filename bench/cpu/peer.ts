import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Footage } from './footage.js';

/** OpenCV's presets for DIS, quickest first. */
export const PRESETS = ['ultrafast', 'fast', 'medium'] as const;

/** One of OpenCV's presets for DIS. */
export type Preset = (typeof PRESETS)[number];

/** OpenCV's DIS, in Debian's Python. */
export class Peer {
  readonly #python = spawn('/usr/bin/python3', [fileURLToPath(new URL('../cpu_peer.py', import.meta.url))], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  readonly #answers = createInterface({ input: this.#python.stdout })[Symbol.asyncIterator]();

  /** The mean milliseconds for a pair. */
  async time(preset: Preset, { path, width, height }: Footage): Promise<number> {
    return Number(await this.#ask('time', preset, path, width, height));
  }

  /** Writes the flow between two image files as a .flo file. */
  async writeFlow(preset: Preset, first: string, second: string, output: string): Promise<void> {
    if ((await this.#ask('flow', preset, first, second, output)) !== 'true') throw new Error(`cannot write ${output}`);
  }

  /** Lets Python end. */
  close(): void {
    this.#python.stdin.end();
  }

  async #ask(...request: (string | number)[]): Promise<string> {
    this.#python.stdin.write(`${JSON.stringify(request)}\n`);
    const { done, value } = await this.#answers.next();
    if (done) throw new Error("the peer ended; it needs Debian's python3-opencv");
    return value;
  }
}
