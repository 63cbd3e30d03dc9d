// Follows points through a video or a folder of images: npx tsx examples/track.ts SOURCE X,Y [X,Y...]
// It prints CSV. A point is dropped once it is hidden or leaves the frame.
import { type FlowField, streamFlow } from 'vk-optical-flow';
import { readFrames } from 'vk-optical-flow/io';

const [source, ...starts] = process.argv.slice(2);
const points = new Map(starts.map((start, id) => [id, start.split(',').map(Number)]));

console.log('frame,point,x,y');
for await (const { forward, backward, second } of streamFlow(readFrames(source), { grid: 2, backward: true })) {
  for (const [id, [fromX, fromY]] of points) {
    const motion = forward.sample(fromX, fromY);
    const [x, y] = [fromX + motion.x, fromY + motion.y];
    // If the point is still in view, the backward flow leads to where it came from.
    const back = (backward as FlowField).sample(x, y);
    const returns = Math.hypot(motion.x + back.x, motion.y + back.y) < 1;
    if (returns && x >= 0 && y >= 0 && x <= forward.frameWidth - 1 && y <= forward.frameHeight - 1) {
      points.set(id, [x, y]);
      console.log(`${second.index},${id},${x.toFixed(2)},${y.toFixed(2)}`);
    } else {
      points.delete(id);
    }
  }
  if (points.size === 0) break;
}
