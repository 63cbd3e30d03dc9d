import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Footage } from './footage.js';

/** OpenCV's presets for DIS, quickest first. */
export const DIS_PRESETS = ['DIS ultrafast', 'DIS fast', 'DIS medium'] as const;

/** One of OpenCV's estimators. */
export type Method = (typeof DIS_PRESETS)[number] | 'DeepFlow';

/** OpenCV, in Debian's Python. */
export class Peer {
  readonly #python = spawn('/usr/bin/python3', [fileURLToPath(new URL('../cpu_peer.py', import.meta.url))], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  readonly #answers = createInterface({ input: this.#python.stdout })[Symbol.asyncIterator]();

  /** The mean milliseconds for a pair. With `fresh`, that includes making a new estimator. */
  async time(method: Method, { path, width, height }: Footage, fresh = false): Promise<number> {
    return Number(await this.#ask('time', method, path, width, height, fresh));
  }

  /** Writes the flow between two image files as a .flo file. */
  async writeFlow(method: Method, first: string, second: string, output: string): Promise<void> {
    if ((await this.#ask('flow', method, first, second, output)) !== 'true') throw new Error(`cannot write ${output}`);
  }

  /** Lets Python end. */
  close(): void {
    this.#python.stdin.end();
  }

  async #ask(...request: (string | number | boolean)[]): Promise<string> {
    this.#python.stdin.write(`${JSON.stringify(request)}\n`);
    const { done, value } = await this.#answers.next();
    if (done) throw new Error("the peer ended; it needs Debian's python3-opencv");
    return value;
  }
}
