import type { Clip } from '../../io/frames/clip.js';
import { VideoWriter } from '../../io/video-writer.js';
import type { InputGuard } from '../input-guard.js';
import { type Destination, makeFolders } from './destination.js';
import { isFlowPart, type Part, videoLayout } from './layout.js';
import type { Run } from './run.js';

const DEFAULT_RATE = 25;

/** A colour video for each direction, which plays at the clip's own speed. */
export function videoDestination(run: Run, clip: Clip, guard: InputGuard, output: string): Destination {
  const layout = videoLayout(output, run.contents);
  const paths = new Map(layout.parts.filter(isFlowPart).map((part) => [part, layout.filesOf(part, 0)[0]]));
  for (const path of paths.values()) guard.check(path);
  const videos = new Map<Part, VideoWriter>();
  return {
    layout,
    async begin({ width, height }) {
      const rate = clip.facts.rate ? clip.facts.rate / (run.flags.step ?? 1) : DEFAULT_RATE;
      for (const [part, path] of paths) videos.set(part, await VideoWriter.open(path, width, height, rate));
      await makeFolders(layout);
      return { videos };
    },
    async finish() {
      for (const video of videos.values()) await video.finish();
    },
    async close() {
      for (const video of videos.values()) await video.close();
    },
  };
}
