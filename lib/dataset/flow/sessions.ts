import { ValidationError } from '../../errors.js';
import { type Size, sameSize } from '../../io/frames/clip.js';
import { printable } from '../../io/paths.js';
import { createSession, type Session } from '../../session/session.js';
import type { FlowSettings } from '../../session/types.js';
import type { Run } from '../run.js';

/** A data set tends to have a few sizes. Sessions for other sizes than the present one are kept within these bounds. */
const MAX_SPARE_SESSIONS = 3;
const MAX_SPARE_PIXELS = 2 ** 21;

/** The sessions of one job, all on one device. */
export class JobSessions {
  /** The one used last comes first. */
  private sessions: Session[] = [];

  constructor(
    private readonly run: Run,
    readonly placement: Pick<FlowSettings, 'device' | 'threads'>,
  ) {}

  /** A session for frames of `size`, which come from `source`. */
  async get(source: string, size: Size): Promise<Session> {
    const session = this.sessions.find((known) => sameSize(known, size)) ?? (await this.create(source, size));
    const spares = this.sessions.filter((known) => known !== session);
    this.sessions = [session];
    let pixels = 0;
    for (const [age, spare] of spares.entries()) {
      pixels += spare.width * spare.height;
      if (age < MAX_SPARE_SESSIONS && pixels <= MAX_SPARE_PIXELS) this.sessions.push(spare);
      else await spare.close();
    }
    return session;
  }

  async close(): Promise<void> {
    await Promise.all(this.sessions.splice(0).map((session) => session.close()));
  }

  private async create(source: string, { width, height }: Size): Promise<Session> {
    const { run } = this;
    const session = await createSession({ ...run.settings, ...this.placement, width, height }).catch((error) => {
      if (error instanceof ValidationError) error.message = `${printable(source)}: ${error.message}`;
      throw error;
    });
    this.sessions.push(session);
    run.lastSession = { reason: session.reason, grid: session.grid };
    run.notice(`back end: ${session.backend} on ${session.device} (${session.reason})`);
    return session;
  }
}
