// Whole jobs on data sets. Needs Linux, ffmpeg, and Debian's python3-opencv and opencv-doc.
// VKOF_BENCH_PARTS=lists,clip runs only those parts.
import { benchCuts } from './dataset/cuts.js';
import { benchLists, benchOneClip, benchScaling } from './dataset/dumping.js';
import { benchScores } from './dataset/scoring.js';

const PARTS: Record<string, () => Promise<void>> = {
  lists: benchLists,
  clip: benchOneClip,
  scaling: benchScaling,
  scores: benchScores,
  cuts: benchCuts,
};

try {
  for (const name of process.env.VKOF_BENCH_PARTS?.split(',') ?? Object.keys(PARTS)) {
    if (!(name in PARTS)) throw new Error(`its parts are ${Object.keys(PARTS).join(', ')}`);
    await PARTS[name]();
  }
} catch (error) {
  console.error(`dataset benchmark: ${(error as Error).message}`);
  process.exitCode = 1;
}
