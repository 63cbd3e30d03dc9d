import type { BackendChoice, BackendConfig } from '../../backends/backend.js';
import { type BackendWish, prepareToChoose } from '../../backends/choose.js';
import { ValidationError } from '../../errors.js';
import { cellCount, FlowField, GRIDS } from '../../field/flow-field.js';
import { inputError } from '../../io/file-errors.js';
import { readFlow } from '../../io/flow/read.js';
import { type Size, sameSize, sizeText } from '../../io/frames/clip.js';
import { printable } from '../../io/paths.js';
import { checkSessionOptions, DEFAULT_GRID } from '../../session/options.js';
import { createSession, type Session } from '../../session/session.js';
import type { CallOptions, FlowSettings } from '../../session/types.js';
import { sessionSettings } from '../options.js';
import { usageError } from '../report.js';
import type { DumpFlags } from './flags.js';
import type { Progress } from './progress.js';

/** A session for some frames, with the options of its calls. */
export interface Prepared {
  session: Session;
  call: CallOptions;
}

/** Turns the flags into sessions. Clips of one size share one. */
export class Engine {
  /** The settings with their defaults filled in. Its size means nothing. */
  readonly config: BackendConfig;
  /** The back end that was asked for, by flag or by variable. */
  readonly choice: BackendChoice;
  /** The session last used. */
  session?: Session;
  /** The --hint file's field. */
  hint?: FlowField;
  private readonly wish: BackendWish;
  private readonly settings: FlowSettings;

  constructor(
    private readonly flags: DumpFlags,
    private readonly progress: Progress,
  ) {
    this.settings = { ...sessionSettings(flags), allowRegions: flags.roi !== undefined };
    if (flags.hint !== undefined) this.settings.hintGrid ??= flags.grid ?? DEFAULT_GRID;
    const { config, wish } = checkSessionOptions({ ...this.settings, width: 1, height: 1 });
    this.config = config;
    this.wish = wish;
    this.choice = wish.device !== undefined && wish.choice === 'auto' ? 'gpu' : wish.choice;
  }

  /** Reads the --hint file, if there is one. */
  async loadHint(): Promise<void> {
    if (this.flags.hint !== undefined) this.hint = await readFlow(this.flags.hint);
  }

  /** Loads the Vulkan drivers while the first frame is being decoded. A failure shows again in `prepare`. */
  warmUp(): void {
    if (!this.session) prepareToChoose(this.wish);
  }

  /** Gets ready for frames of `size`, which come from `source`. */
  async prepare(source: string, size: Size): Promise<Prepared> {
    const { roi: regions, magnitudeHint } = this.flags;
    for (const { x, y, width, height } of regions ?? []) {
      if (x + width <= size.width && y + height <= size.height) continue;
      const frames = `the ${sizeText(size)} frames of ${printable(source)}`;
      throw usageError(`--roi ${x},${y},${width},${height} reaches outside ${frames}`);
    }
    const call = { hint: this.hint && this.fitHint(this.hint, size), regions, magnitudeHint };
    const old = this.session;
    if (old && sameSize(old, size)) return { session: old, call };
    // The old session closes last, so that the GPU's device stays open in between.
    const session = await createSession({ ...this.settings, width: size.width, height: size.height }).catch((error) => {
      if (error instanceof ValidationError) error.message = `${printable(source)}: ${error.message}`;
      throw error;
    });
    this.session = session;
    await old?.close();
    if (old?.reason !== session.reason || old.device !== session.device) {
      this.progress.notice(`back end: ${session.backend} on ${session.device} (${session.reason})`);
    }
    return { session, call };
  }

  /** A flow file does not record its grid, so its size tells. */
  private fitHint({ width, height, vectors }: FlowField, frame: Size): FlowField {
    const grid = GRIDS.find(
      (side) => cellCount(frame.width, side) === width && cellCount(frame.height, side) === height,
    );
    if (grid)
      return new FlowField({ width, height, vectors, grid, frameWidth: frame.width, frameHeight: frame.height });
    const problem = `this --hint is ${width}×${height}, which fits frames of ${sizeText(frame)} at no grid`;
    throw inputError(String(this.flags.hint), problem);
  }
}
