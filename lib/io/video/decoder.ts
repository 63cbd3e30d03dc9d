import { type Ffmpeg, startFfmpeg } from '../ffmpeg.js';
import type { Size } from '../frames/clip.js';
import type { Command } from './command.js';
import { DecoderLog, type FrameNote } from './decoder-log.js';
import { FramePipe } from './frame-pipe.js';

const STRIKE_MS = 500;
const MAX_STRIKES = 4;
const UNANNOUNCED = 'ffmpeg wrote a frame that its log does not announce';
/** Far more frames than can wait between ffmpeg's two notes on one frame. It bounds the notes that are held. */
const UNSENT_LAG = 1024;

/** One run of ffmpeg, read frame by frame and input by input. */
export class Decoder {
  private readonly pipe: FramePipe;
  private readonly watchdog: NodeJS.Timeout;
  private failure?: string;
  private isWaiting = false;
  private strikes = 0;
  private bytes?: Uint8Array;

  private constructor(
    readonly command: Command,
    readonly log: DecoderLog,
    readonly ffmpeg: Ffmpeg,
  ) {
    this.pipe = new FramePipe(ffmpeg.child.stdout, () => ffmpeg.readLog());
    this.watchdog = setInterval(() => this.checkLog(), STRIKE_MS).unref();
    ffmpeg.ended.then((failure) => this.end(failure));
  }

  /** Starts ffmpeg, which runs ahead only until its pipe is full. */
  static async start(command: Command): Promise<Decoder> {
    const log = new DecoderLog(command);
    const ffmpeg = await startFfmpeg({
      path: command.paths,
      mode: 'r',
      args: command.args,
      onLog: (line) => log.add(line),
    });
    return new Decoder(command, log, ffmpeg);
  }

  /** Waits until the log shows something, or has ended. */
  async until(isShown: () => boolean): Promise<void> {
    this.strikes = 0;
    this.isWaiting = true;
    while (!this.log.hasEnded && !isShown()) {
      this.hurryLog();
      await this.log.changed();
    }
    this.isWaiting = false;
  }

  /** Whether an input's frames can still be trusted. */
  trusts(input: number): boolean {
    return input < this.log.troubleFrom;
  }

  /** What went wrong with ffmpeg before it had finished an input, once that has no more notes. */
  failureOf(input: number): string | undefined {
    return this.log.currentInput > input ? undefined : this.failure;
  }

  /** Waits for the note on an input's next frame, if it has one, without taking it. */
  untilNote(input: number): Promise<void> {
    return this.until(() => this.log.notes[input].length > 0 || this.isOver(input));
  }

  /** Takes the note on an input's next frame, once it is clear whether the frame is sent. If so, `read` it next. */
  async next(input: number): Promise<FrameNote | undefined> {
    const { log } = this;
    const notes = log.notes[input];
    await this.until(() => this.isClear(input) || this.isOver(input));
    return log.currentInput < input && this.failure ? undefined : notes.shift();
  }

  /**
   * The next frame in the pipe, which has pictures of `size`, or nothing if ffmpeg died before it had sent it. It lasts
   * until the next `read`.
   */
  async read(size: Size): Promise<Uint8Array | undefined> {
    this.bytes ??= new Uint8Array(this.bytesOf(this.command.canvas ?? this.layoutOf(size)));
    if (await this.pipe.read(this.bytes)) return this.withoutPadding(this.bytes, size);
    await this.until(() => false);
    this.failure ??= 'ffmpeg did not send a frame that its log announces';
    return undefined;
  }

  /**
   * As `next` and `read` together, if neither would have to wait, and `notesAfter` further notes are there too. The bytes
   * are the pipe's own, and last until `takeBack`.
   */
  nextAtHand(input: number, size: Size, notesAfter: number): { note: FrameNote; bytes?: Uint8Array } | undefined {
    const notes = this.log.notes[input];
    if (!this.bytes || notes.length <= notesAfter || !this.trusts(input) || !this.isClear(input)) return undefined;
    const [note] = notes;
    const bytes = note.isSent ? this.pipe.lend(this.bytes.length) : undefined;
    if (note.isSent && !bytes) return undefined;
    notes.shift();
    return { note, bytes: bytes && this.withoutPadding(bytes, size) };
  }

  /** Frees the bytes of the frames that were at hand. */
  takeBack(): void {
    this.pipe.takeBack();
  }

  /** After the last input's last note: makes sure that no frame is left. */
  async checkEnd(): Promise<void> {
    if (await this.pipe.read(new Uint8Array(1))) this.failure ??= UNANNOUNCED;
  }

  /** Ends ffmpeg now, and waits for that. */
  async stop(): Promise<void> {
    this.pipe.close();
    await this.ffmpeg.stop();
  }

  /** The size of a frame in the pipe, which may be a stack of pictures. */
  private layoutOf({ width, height }: Size): Size {
    return { width, height: this.command.format.kind === 'stack' ? 4 * height : height };
  }

  private bytesOf({ width, height }: Size): number {
    const { kind, depth } = this.command.format;
    return width * height * (kind === 'rgb' ? 3 : Math.ceil(depth / 8));
  }

  private withoutPadding(bytes: Uint8Array, size: Size): Uint8Array {
    const { canvas } = this.command;
    if (!canvas) return bytes;
    const rows = this.layoutOf(size).height;
    const [rowBytes, stride] = [size, canvas].map(({ width }) => this.bytesOf({ width, height: 1 }));
    if (rowBytes < stride) {
      for (let row = 1; row < rows; row++) bytes.copyWithin(row * rowBytes, row * stride, row * stride + rowBytes);
    }
    return bytes.subarray(0, rows * rowBytes);
  }

  /** Whether it is known if an input's next frame is sent. */
  private isClear(input: number): boolean {
    const notes = this.log.notes[input];
    // ffmpeg decodes the first frames of all inputs at the start, long before it sends them.
    return this.log.currentInput === input && (notes.length > UNSENT_LAG || notes.some(({ isSent }) => isSent));
  }

  private isOver(input: number): boolean {
    return this.log.currentInput > input || !this.trusts(input);
  }

  /** A note is logged before its frame is sent, so once a frame waits, its note can be read at once. */
  private hurryLog(): void {
    if (this.isWaiting && this.pipe.unread > 0) this.ffmpeg.readLog();
  }

  /** A frame that waits for long without its note ends the log. */
  private checkLog(): void {
    if (this.isWaiting && this.pipe.unread > 0 && ++this.strikes === MAX_STRIKES) this.end(UNANNOUNCED);
  }

  private end(failure: string | undefined): void {
    clearInterval(this.watchdog);
    this.failure ??= failure;
    this.log.end();
  }
}
