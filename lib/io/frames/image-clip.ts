import { FlowError } from '../../errors.js';
import { inputError } from '../file-errors.js';
import type { ImageContents } from '../images/contents.js';
import { decodeSingle, expectImage, isStackName } from '../images/inspect.js';
import { withInputFile } from '../input-file.js';
import { noticeAbout } from '../notice.js';
import type { Picture } from '../sharp.js';
import { openVideo } from '../video/open-video.js';
import { applyRequest, type SourceFrame } from './apply-request.js';
import type { ClipFacts, ClipFrame, ClipOptions, FrameRequest } from './clip.js';
import { isDeep, RangeMapper, type Samples } from './range.js';

const DECODE_AHEAD = 3;
/** Where in a clip the frames lie that settle its range. */
const PROBE_POSITIONS = [0, 0.5, 1];

type Decode = () => Promise<Samples>;

function indexAt(position: number, length: number): number {
  return Math.min(Math.floor(position * length), length - 1);
}

/** The frames of some image files, in order. Each file may hold one frame or many. */
export class ImageSequence {
  readonly facts: ClipFacts;
  private readonly mapper: RangeMapper;
  private settling?: Promise<void>;
  private hasToldOfFile = false;

  /** `first` is what the first file holds, unless that file is broken. */
  constructor(
    private readonly path: string,
    private readonly files: readonly string[],
    private readonly first: ImageContents | undefined,
    private readonly options: ClipOptions,
  ) {
    this.mapper = new RangeMapper(path, options);
    this.facts = { length: files.length * (first?.length ?? 1) };
    const seconds = this.durations?.reduce((sum, duration) => sum + duration, 0);
    if (this.durations && seconds) this.facts.rate = this.durations.length / seconds;
  }

  async *read(request: FrameRequest): AsyncGenerator<ClipFrame, void> {
    const { path, facts } = this;
    yield* applyRequest({ path, facts, frames: this.frames(request.step), loadsAtOnce: DECODE_AHEAD }, request);
  }

  async countFrames(): Promise<number> {
    let count = 0;
    for await (const _ of this.frames()) count++;
    return count;
  }

  /** Only an animation by itself has times. */
  private get durations(): readonly number[] | undefined {
    return this.files.length === 1 ? this.first?.durations : undefined;
  }

  /** Nothing stands for one frame, which spares opening every PNG and JPEG; loading it will tell if that is wrong. */
  private async contentsOf(fileIndex: number): Promise<ImageContents | undefined> {
    const path = this.files[fileIndex];
    if (fileIndex === 0) return this.first;
    // Without the length of a stack, no later frame has a number. A single image is reported in its turn.
    if ((this.first?.length ?? 1) > 1) return withInputFile(path, expectImage);
    return isStackName(path) ? withInputFile(path, expectImage).catch(() => undefined) : undefined;
  }

  private async *frames(step?: number): AsyncGenerator<SourceFrame, void> {
    const { files, durations, facts } = this;
    let index = 0;
    let time = 0;
    for (const [fileIndex, path] of files.entries()) {
      this.options.signal?.throwIfAborted();
      const contents = await this.contentsOf(fileIndex);
      // The files that are still to come are taken to be as long as the first.
      facts.length = index + (contents?.length ?? 1) + (files.length - 1 - fileIndex) * (this.first?.length ?? 1);
      if (contents && step) this.checkContents(path, contents, step);
      for await (const decode of contents?.isVideo ? this.videoFrames(path) : this.pages(path, contents)) {
        const frameIndex = index++;
        const load = (): Promise<Picture> => this.toPicture(decode(), frameIndex);
        const duration = durations?.[frameIndex] ?? 0;
        yield facts.rate ? { path, load, time, duration } : { path, load };
        time += duration;
      }
      if (contents?.isCutShort && !this.options.allowDamage) {
        throw inputError(path, `it is broken or cut short at frame ${index}`);
      }
    }
  }

  private *pages(path: string, contents: ImageContents | undefined): Generator<Decode, void> {
    let previous: Promise<unknown> = Promise.resolve();
    const decodeInTurn = (page: number): Promise<Samples> => {
      const samples = previous.then(() => this.decode(path, contents, page));
      if (contents?.isSequential) previous = samples.catch(() => {});
      return samples;
    };
    for (let page = 0; page < (contents?.length ?? 1); page++) yield () => decodeInTurn(page);
  }

  private async *videoFrames(path: string): AsyncGenerator<Decode, void> {
    const { allowDamage, signal } = this.options;
    const clip = await withInputFile(path, (file) => openVideo(file, { allowDamage, signal }));
    for await (const { width, height, data } of clip.read({ start: 0, step: 1, frames: Infinity, format: 'rgb' })) {
      yield async () => ({ width, height, data: new Uint8Array(data), format: 'rgb' });
    }
  }

  private checkContents(path: string, { notice, interleavedSeries = 1 }: ImageContents, step: number): void {
    if (notice) this.tellOfFile(noticeAbout(path, notice));
    if (step % interleavedSeries === 0) return;
    throw inputError(
      path,
      `its pages take turns between ${interleavedSeries} channels or slices; choose one with ` +
        `--step ${interleavedSeries} and a --start from 0 to ${interleavedSeries - 1}`,
    );
  }

  /** What holds for one file of a folder mostly holds for all. */
  private tellOfFile(text: string): void {
    if (!this.hasToldOfFile) this.options.onNotice?.(text);
    this.hasToldOfFile = true;
  }

  private decode(path: string, contents: ImageContents | undefined, page: number): Promise<Samples> {
    return withInputFile(path, (file) =>
      contents ? contents.decode(file, page) : decodeSingle(file, (text) => this.tellOfFile(text)),
    );
  }

  private async toPicture(decoding: Promise<Samples>, index: number): Promise<Picture> {
    const samples = await decoding.catch((error: unknown) => {
      if (!(error instanceof FlowError)) throw error;
      throw new FlowError(error.code, `${error.message} (frame ${index})`, { cause: error });
    });
    if (isDeep(samples) && !this.mapper.isSettled) this.settling ??= this.settleRange();
    await this.settling;
    this.facts.range = this.mapper.levels;
    return this.mapper.toPicture(samples, index);
  }

  private async settleRange(): Promise<void> {
    // A frame that cannot be read is reported in its turn.
    const probes = await Promise.all(PROBE_POSITIONS.map((position) => this.probe(position).catch(() => [])));
    await this.mapper.settle(probes.flat());
  }

  private async probe(position: number): Promise<Samples[]> {
    const fileIndex = indexAt(position, this.files.length);
    const contents = await this.contentsOf(fileIndex);
    // Animations have 8 bits.
    if (contents?.isSequential || contents?.isVideo) return [];
    return [await this.decode(this.files[fileIndex], contents, indexAt(position, contents?.length ?? 1))];
  }
}
