// Computes the flow of a scene whose motion is known, and writes the frames and the result to demo-output/.
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import sharp, { type Sharp } from 'sharp';
import { type GrayFrame, type Scene, scenePair, sceneTruth } from '../lib/conformance/scenes.js';
import { computeFlow } from '../lib/index.js';
import { colorize, compare, type Picture, writeFlow } from '../lib/io/index.js';
import { main } from './setup/commands.js';

const FOLDER = 'demo-output';

// Each shape goes its own way, so each gets its own colour.
const SCENE: Scene = {
  width: 960,
  height: 540,
  motion: { x: -3.5, y: -1.25 },
  objects: [
    { x: 70, y: 70, width: 230, height: 230, round: true, motion: { x: 13, y: -1 } },
    { x: 380, y: 60, width: 250, height: 150, motion: { x: 0.5, y: -13 } },
    { x: 690, y: 110, width: 200, height: 310, round: true, motion: { x: -9, y: 9.5 } },
    { x: 130, y: 360, width: 220, height: 120, motion: { x: -12, y: -5.5 } },
    { x: 410, y: 270, width: 200, height: 200, round: true, motion: { x: 3, y: 12.5 } },
  ],
};

function image({ width, height, data, format }: GrayFrame | Picture): Sharp {
  return sharp(data, { raw: { width, height, channels: format === 'rgb' ? 3 : 1 } });
}

async function sideBySide(left: Sharp, right: Sharp): Promise<Sharp> {
  const halves = await Promise.all([left, right].map((half) => half.png().toBuffer()));
  return sharp(halves, { join: { across: 2, shim: 12, background: 'white' } });
}

main(async () => {
  const [first, second] = scenePair(SCENE);
  const { forward, backend, device, reason } = await computeFlow(first, second, { grid: 1, level: 'slow' });
  const flow = forward.dense();
  const { endPointError, outlierRate } = compare(flow, sceneTruth(SCENE));

  await mkdir(FOLDER, { recursive: true });
  await image(first).toFile(join(FOLDER, 'frame1.png'));
  await image(second).toFile(join(FOLDER, 'frame2.png'));
  await writeFlow(join(FOLDER, 'flow.flo'), flow);
  const colors = colorize(flow, { scale: 15 });
  await image(colors).toFile(join(FOLDER, 'flow.png'));
  await (await sideBySide(image(first), image(colors))).toFile(join(FOLDER, 'overview.png'));

  console.log(`
Scene      ${SCENE.width}×${SCENE.height}, a pan behind ${SCENE.objects?.length} moving shapes
Back end   ${backend} (${device}): ${reason}
Error      ${endPointError.toFixed(3)} px on average against the known motion; ${(100 * outlierRate).toFixed(1)}% of pixels are off by over 3 px
Files      ${FOLDER}/flow.flo, its picture flow.png, frame1.png, frame2.png and overview.png`);
});
