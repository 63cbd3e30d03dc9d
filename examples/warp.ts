// Aligns the second image with the first: npx tsx examples/warp.ts FIRST SECOND OUT.png
import sharp from 'sharp';
import { computeFlow, type FlowField, occlusions, warp } from 'vk-optical-flow';
import { readFrame } from 'vk-optical-flow/io';

const [firstPath, secondPath, outputPath] = process.argv.slice(2);
const [first, second] = await Promise.all([readFrame(firstPath), readFrame(secondPath)]);

const { forward, backward } = await computeFlow(first, second, { grid: 2, backward: true });
const { width, height, data, format } = await warp(second, forward);

// The second image does not show all of the first. What it lacks becomes transparent.
const hidden = await occlusions(forward.dense(), backward as FlowField);
const alpha = hidden.map((value) => 255 - value);

await sharp(data, { raw: { width, height, channels: format === 'gray' ? 1 : 3 } })
  .joinChannel(Buffer.from(alpha), { raw: { width, height, channels: 1 } })
  .toFile(outputPath);

const hiddenPixels = hidden.reduce((count, value) => count + value / 255, 0);
console.log(`${((100 * hiddenPixels) / hidden.length).toFixed(1)}% of the first image is hidden in the second`);
