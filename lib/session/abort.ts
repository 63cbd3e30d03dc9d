interface Watch {
  readonly rejecters: Set<(reason: unknown) => void>;
  readonly listener: () => void;
}

// One listener a signal, as Node warns of a leak at the eleventh.
const watches = new WeakMap<AbortSignal, Watch>();

/** Calls `reject` when the signal aborts, until the function that it returns is called. */
function watch(signal: AbortSignal, reject: (reason: unknown) => void): () => void {
  const { rejecters, listener } = watches.get(signal) ?? startWatch(signal);
  rejecters.add(reject);
  return () => {
    rejecters.delete(reject);
    if (rejecters.size > 0) return;
    signal.removeEventListener('abort', listener);
    watches.delete(signal);
  };
}

function startWatch(signal: AbortSignal): Watch {
  const rejecters: Watch['rejecters'] = new Set();
  const listener = (): void => {
    for (const reject of rejecters) reject(signal.reason);
  };
  signal.addEventListener('abort', listener);
  watches.set(signal, { rejecters, listener });
  return { rejecters, listener };
}

/** Settles as `work` does, or rejects as soon as `signal` aborts. The work itself runs on. */
export function abortable<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return work;
  return new Promise((resolve, reject) => {
    if (signal.aborted) reject(signal.reason);
    work.finally(watch(signal, reject)).then(resolve, reject);
  });
}
