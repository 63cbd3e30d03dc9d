import { type Encoding, encodeInMemory } from '../../io/flow/encoding.js';
import type { Clip } from '../../io/frames/clip.js';
import { VideoWriter } from '../../io/video-writer.js';
import type { DumpRun } from '../dump-run.js';
import type { InputGuard } from '../inputs/guard.js';
import { type Destination, makeFolders } from './destination.js';
import { isFlowPart, type Part, videoLayout } from './layout.js';

const DEFAULT_RATE = 25;

/** A colour video for each direction, which plays at the clip's own speed. If the input fails, the video ends there. */
export function videoDestination(run: DumpRun, clip: Clip, guard: InputGuard, output: string): Destination {
  const { options, files } = run;
  const layout = videoLayout(output, run.contents);
  for (const part of layout.parts.filter(isFlowPart)) guard.check(layout.filesOf(part, 0)[0]);
  /** Each video, once it has taken all the pictures so far. */
  const videos = new Map<Part, Promise<VideoWriter>>();
  const opened: VideoWriter[] = [];

  async function openVideo(part: Part, { width, height }: Encoding): Promise<VideoWriter> {
    const { fps = Infinity, step = 1 } = options;
    const rate = clip.facts.rate ? Math.min(clip.facts.rate, fps) / step : DEFAULT_RATE;
    const video = await VideoWriter.open(layout.filesOf(part, 0)[0], width, height, rate);
    opened.push(video);
    return video;
  }

  return {
    parts: layout.parts,
    container: 'raw',
    begin: async () => void (await makeFolders(layout)),
    write(part, encoding, id) {
      if (!isFlowPart(part)) return files.write(encoding, layout.filesOf(part, id), guard);
      const ready = Promise.all([videos.get(part) ?? openVideo(part, encoding), encodeInMemory(encoding)]);
      const taken = ready.then(([video, { contents }]) =>
        files.timed('encode', video.write(contents[0][0])).then(() => video),
      );
      videos.set(part, taken);
      return taken.then(() => 0);
    },
    async finish() {
      for (const video of opened) await video.finish();
    },
    async close() {
      for (const video of opened) await video.close();
    },
  };
}
