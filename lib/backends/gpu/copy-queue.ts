import { expectOneOf } from '../../expect.js';

/** The variable that chooses the queue for copies to and from the bound images. */
export const COPY_QUEUE_VARIABLE = 'VK_OPTICAL_FLOW_COPY_QUEUE';

/** Its values, the default first. */
export const COPY_QUEUES = ['general', 'flow'] as const;

/** `general` is what programs known to run on hardware use. `flow` spares each pair two waits between queues. */
export type CopyQueue = (typeof COPY_QUEUES)[number];

/** The queue that the environment asks for. */
export function readCopyQueue(): CopyQueue {
  return expectOneOf(COPY_QUEUE_VARIABLE, process.env[COPY_QUEUE_VARIABLE] || COPY_QUEUES[0], COPY_QUEUES);
}

/** Sets the variable while `open` runs, for the commands that compare the queues. Calls must not overlap. */
export async function withCopyQueue<T>(copyQueue: CopyQueue, open: () => Promise<T>): Promise<T> {
  const before = process.env[COPY_QUEUE_VARIABLE];
  process.env[COPY_QUEUE_VARIABLE] = copyQueue;
  try {
    return await open();
  } finally {
    if (before === undefined) delete process.env[COPY_QUEUE_VARIABLE];
    else process.env[COPY_QUEUE_VARIABLE] = before;
  }
}
