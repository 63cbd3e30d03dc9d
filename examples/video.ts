// How much each frame of a video moves: npx tsx examples/video.ts VIDEO
import { type FlowField, streamFlow } from 'vk-optical-flow';
import { readFrames } from 'vk-optical-flow/io';

function meanSpeed({ vectors }: FlowField): number {
  let sum = 0;
  for (let index = 0; index < vectors.length; index += 2) sum += Math.hypot(vectors[index], vectors[index + 1]);
  return sum / (vectors.length / 2);
}

for await (const { forward, first } of streamFlow(readFrames(process.argv[2]), { level: 'fast' })) {
  console.log(`${first.index}\t${meanSpeed(forward).toFixed(1)} px`);
}
