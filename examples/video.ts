// How much each frame of a video moves: npx tsx examples/video.ts VIDEO
import { createSession, type FlowField } from 'vk-optical-flow';
import { readFrames } from 'vk-optical-flow/io';

function meanSpeed({ vectors }: FlowField): number {
  let sum = 0;
  for (let index = 0; index < vectors.length; index += 2) sum += Math.hypot(vectors[index], vectors[index + 1]);
  return sum / (vectors.length / 2);
}

const [path] = process.argv.slice(2);

// A session serves one frame size, so look at the first frame.
for await (const { width, height } of readFrames(path, { frames: 1 })) {
  await using session = await createSession({ width, height, level: 'fast' });
  let index = 0;
  for await (const { forward } of session.stream(readFrames(path))) {
    console.log(`${index++}\t${meanSpeed(forward).toFixed(1)} px`);
  }
}
