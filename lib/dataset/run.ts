import { setMaxListeners } from 'node:events';
import type { BackendConfig } from '../backends/backend.js';
import type { BackendWish } from '../backends/choose.js';
import { checkSessionOptions, SETTING_KEYS } from '../session/options.js';
import type { Session } from '../session/session.js';
import type { FlowSettings } from '../session/types.js';
import { ProgressTracker } from './progress.js';
import type { RunOptions } from './types.js';

/** What all the jobs of one run share. */
export class Run<Options extends RunOptions = RunOptions> {
  /** Aborted by the caller, or by a failure that no other input would get past. */
  readonly signal: AbortSignal;
  readonly progress: ProgressTracker;
  /** The settings of every session. A job adds its own device and threads. */
  readonly settings: FlowSettings;
  /** Those settings with their defaults filled in. Its size means nothing. */
  readonly config: BackendConfig;
  readonly wish: BackendWish;
  /** How many jobs there are, once that is settled. */
  jobs = 1;
  /** What the last new session told of itself. */
  lastSession?: Pick<Session, 'reason' | 'grid'>;
  private readonly controller = new AbortController();
  private readonly noticed = new Set<string>();
  private readonly passOnAbort = (): void => this.abort(this.options.signal?.reason);

  /** `implied` are the session settings that other options need. */
  constructor(
    readonly options: Options,
    implied: FlowSettings = {},
  ) {
    const given = Object.entries(options).filter(([key]) => SETTING_KEYS.includes(key as keyof FlowSettings));
    this.settings = { ...Object.fromEntries(given), ...implied, device: [options.device].flat()[0] };
    ({ config: this.config, wish: this.wish } = checkSessionOptions({ ...this.settings, width: 1, height: 1 }));
    this.progress = new ProgressTracker(options.onProgress);
    this.signal = this.controller.signal;
    // Every job listens.
    setMaxListeners(0, this.signal);
    if (options.signal?.aborted) this.passOnAbort();
    options.signal?.addEventListener('abort', this.passOnAbort);
  }

  /** Tells the user something, once however many inputs it is true of. */
  readonly notice = (text: string): void => {
    if (this.noticed.has(text)) return;
    this.noticed.add(text);
    this.options.onNotice?.(text);
  };

  /** Stops every job. The first reason is kept. */
  abort(reason: unknown): void {
    this.controller.abort(reason);
  }

  /** Ends the run. */
  close(): void {
    this.options.signal?.removeEventListener('abort', this.passOnAbort);
    this.progress.finish();
  }
}
