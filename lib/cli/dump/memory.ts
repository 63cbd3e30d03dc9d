import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MessageChannel } from 'node:worker_threads';
import type { FlowField } from '../../field/flow-field.js';

const SLACK_BYTES = 4 * 2 ** 20;

type Collect = (options?: { type: 'minor' }) => void;

function exposeCollect(): Collect {
  for (const flag of ['--expose-gc', '--no-concurrent-array-buffer-sweeping']) setFlagsFromString(flag);
  return runInNewContext('globalThis.gc') ?? (() => {});
}

function bytesInUse(): number {
  const statistics = getHeapStatistics();
  return statistics.external_memory + statistics.used_heap_size;
}

/**
 * Keeps memory flat from the first frames on. Left alone, V8 lets 64 MiB of dead frames and fields pile up and
 * enlarges its heap as a run goes on, so that a long clip would need far more than a short one.
 */
export class Collector {
  private collect?: Collect;
  private live = 0;
  private afterLast = 0;

  /** Collects if enough has piled up: the young objects, which is nearly free, and the rest only when they matter. */
  tidy(): void {
    if (bytesInUse() < this.afterLast + SLACK_BYTES / 2) return;
    // Setting V8's flags slows the loading of modules, so it waits until they are loaded.
    this.collect ??= exposeCollect();
    this.collect({ type: 'minor' });
    if (bytesInUse() > this.live + Math.max(SLACK_BYTES, this.live / 8)) {
      this.collect();
      this.live = bytesInUse();
    }
    this.afterLast = bytesInUse();
  }
}

const { port1: closedPort } = new MessageChannel();
closedPort.close();

/** Frees a field's arrays now, by sending them nowhere. They live long enough to need a slow, full collection. */
export function discardField({ vectors, cost }: FlowField): void {
  const unshared = [vectors, cost].filter((array) => array && array.byteLength === array.buffer.byteLength);
  closedPort.postMessage(
    undefined,
    unshared.map((array) => array?.buffer as ArrayBuffer),
  );
}
