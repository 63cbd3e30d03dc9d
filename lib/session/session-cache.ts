import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BackendConfig } from '../backends/backend.js';
import { chooseBackend } from '../backends/choose.js';
import { idleSessionClosers } from '../backends/survey.js';
import { usableCores } from '../cores.js';
import { abortable } from './abort.js';
import type { SessionRequest } from './options.js';
import { Scheduler } from './scheduler.js';

// How long an idle session waits for another call.
const LINGER_MS = 1000;
// While the open sessions' frames have fewer pixels than this in all, they hold under 100 MB or so.
const FEW_PIXELS = 3e6;
// Beyond one a core, for programs that use a few sizes in turn.
const SPARE_SESSIONS = 4;
// These are read when a session opens, so they tell sessions apart as options do.
const VARIABLES = ['VK_OPTICAL_FLOW_SIMD', 'VK_OPTICAL_FLOW_COPY_QUEUE'];

interface Call {
  start(scheduler: Scheduler): Promise<void>;
  reject(reason: unknown): void;
}

/** The calls that wait for one kind of session, oldest first. */
interface Queue {
  readonly request: SessionRequest;
  readonly calls: Set<Call>;
}

interface CachedSession {
  readonly key: string;
  readonly config: BackendConfig;
  /** Absent while it opens. */
  scheduler?: Scheduler;
  running: number;
  /** The most calls that it may have running. */
  capacity: number;
  /** Finite once it has to make way for another kind of session. */
  callsLeft: number;
  linger?: NodeJS.Timeout;
}

/** Runs any number of single calls on a few sessions, which it opens, reuses and closes. */
class SessionCache {
  readonly #queues = new Map<string, Queue>();
  #sessions: CachedSession[] = [];
  #closed: Promise<void> = Promise.resolve();

  /** Calls `work`, which may have one pair in flight, when a session has room. An abort rejects at once. */
  async run<T>(
    request: SessionRequest,
    signal: AbortSignal | undefined,
    work: (scheduler: Scheduler) => Promise<T>,
  ): Promise<T> {
    const key = JSON.stringify([request, VARIABLES.map((name) => process.env[name])]);
    const queue = this.#queues.get(key) ?? { request, calls: new Set() };
    this.#queues.set(key, queue);
    let call!: Call;
    const result = new Promise<T>((resolve, reject) => {
      call = { start: (scheduler) => work(scheduler).then(resolve, reject), reject };
    });
    if (queue.calls.add(call).size === 1) this.#dispatch();
    try {
      return await abortable(result, signal);
    } catch (error) {
      // An aborted call gives up its place, and its frames with it.
      this.#dequeue(key, call);
      call.reject(error);
      throw error;
    }
  }

  /** Closes the sessions that have no call. */
  closeIdle(): Promise<void> {
    for (const session of this.#sessions) if (session.scheduler && session.running === 0) this.#close(session);
    return this.#closed;
  }

  #dequeue(key: string, call: Call): void {
    const calls = this.#queues.get(key)?.calls;
    if (calls?.delete(call) && calls.size === 0) this.#queues.delete(key);
  }

  #dispatch(): void {
    for (const session of this.#sessions) this.#feed(session);
    for (const [key, queue] of this.#queues) {
      if (this.#sessions.some((session) => session.key === key && session.callsLeft > 0)) continue;
      if (!this.#holdsLittle()) void this.closeIdle();
      // Two may always be open, so that one slow call holds up nobody.
      if (this.#sessions.length >= 2 && !this.#hasRoom()) {
        this.#retireOldest();
        return;
      }
      void this.#open(key, queue);
    }
    for (const [key, queue] of this.#queues) {
      // Cores do more on pairs of their own than on parts of one. A GPU is kept busy by one session.
      const serving = this.#sessions.filter((session) => session.key === key);
      const allOnCpu = serving.every(({ scheduler }) => scheduler?.origin.backend === 'cpu');
      if (allOnCpu && serving.length < usableCores() && this.#hasRoom()) void this.#open(key, queue);
    }
  }

  #holdsLittle(): boolean {
    const pixels = this.#sessions.reduce((sum, { config }) => sum + config.width * config.height, 0);
    return pixels < FEW_PIXELS && this.#sessions.length < usableCores() + SPARE_SESSIONS;
  }

  /** Whether another session would cost little, or is needed to keep the cores busy. */
  #hasRoom(): boolean {
    return this.#holdsLittle() || this.#sessions.reduce((sum, { config }) => sum + config.threads, 0) < usableCores();
  }

  /** Lets the oldest session serve only the calls that wait for it now, so that no kind of call waits for ever. */
  #retireOldest(): void {
    const [oldest] = this.#sessions;
    if (Number.isFinite(oldest.callsLeft)) return;
    const queue = this.#queues.get(oldest.key);
    oldest.callsLeft = queue?.calls.size ?? 0;
    // Its later calls go to the back of the line.
    if (queue && this.#queues.delete(oldest.key)) this.#queues.set(oldest.key, queue);
  }

  #feed(session: CachedSession): void {
    const { key, scheduler } = session;
    if (!scheduler) return;
    if (scheduler.failed) session.callsLeft = 0;
    for (const call of this.#queues.get(key)?.calls ?? []) {
      if (session.running >= session.capacity || session.callsLeft === 0) break;
      this.#dequeue(key, call);
      session.running++;
      session.callsLeft--;
      clearTimeout(session.linger);
      session.linger = undefined;
      void call.start(scheduler).then(() => {
        session.running--;
        this.#dispatch();
      });
    }
    if (session.running > 0) return;
    if (Number.isFinite(session.callsLeft)) this.#close(session);
    else session.linger ??= setTimeout(() => this.#close(session), LINGER_MS).unref();
  }

  async #open(key: string, { request: { config, wish } }: Queue): Promise<void> {
    const session: CachedSession = { key, config, running: 0, capacity: 0, callsLeft: Number.POSITIVE_INFINITY };
    this.#sessions = [...this.#sessions, session];
    try {
      // What made way for it is freed first.
      await this.#closed;
      // Loading the addon, opening a session and each of its first pairs are slow, so each gets a turn of its own.
      await nextTurn();
      const scheduler = new Scheduler(await chooseBackend(wish, config));
      while (session.capacity < scheduler.depth) {
        await nextTurn();
        session.scheduler = scheduler;
        session.capacity++;
        this.#dispatch();
      }
    } catch (error) {
      this.#close(session);
      for (const call of this.#queues.get(key)?.calls ?? []) call.reject(error);
      this.#queues.delete(key);
      this.#dispatch();
    }
  }

  #close(session: CachedSession): void {
    clearTimeout(session.linger);
    this.#sessions = this.#sessions.filter((other) => other !== session);
    // Its calls have all settled, so nobody is left to hear of a failure.
    this.#closed = Promise.allSettled([this.#closed, session.scheduler?.close()]).then(() => {});
  }
}

/** The sessions behind `computeFlow`, for this JavaScript thread. */
export const sessionCache: SessionCache = new SessionCache();
idleSessionClosers.add(() => sessionCache.closeIdle());
