import { LEVELS, type Vector } from '../../backends/backend.js';
import type { FlowSettings } from '../../session/types.js';
import { atLeast, type Check, openSession, type Size, type Target, usualGrid } from '../check.js';
import { demandMotion, demandWhole, inset } from '../measure.js';
import { scenePair } from '../scenes.js';

async function pan(
  target: Target,
  size: Size,
  motion: Vector,
  settings?: FlowSettings,
  tolerance?: number,
): Promise<string> {
  await using session = await openSession(target, size, settings);
  const { forward } = await session.compute(...scenePair({ ...size, motion }));
  demandWhole(forward, size, session.grid);
  return demandMotion(forward, motion, { tolerance });
}

/** A pan looks the same mirrored, transposed or with a wrong row length; an object in one corner does not. */
async function objectInCorner(target: Target, size: Size, settings?: FlowSettings): Promise<string> {
  const object = { x: 24, y: 16, width: 168, height: 136, motion: { x: -4, y: 3 } };
  const scene = { ...size, motion: { x: 3, y: -2 }, objects: [object] };
  await using session = await openSession(target, size, settings);
  const { forward } = await session.compute(...scenePair(scene));
  demandWhole(forward, size, session.grid);
  const beside = { ...object, x: 216, width: size.width - 216 };
  const below = { ...object, y: 176, height: size.height - 176 };
  for (const area of [beside, below]) demandMotion(forward, scene.motion, { area: inset(area, 32), tolerance: 1 });
  return demandMotion(forward, object.motion, { area: inset(object, 40), tolerance: 1 });
}

/** Frames too small to hold a motion still get a field. */
async function smallest(target: Target): Promise<string> {
  const size = atLeast(target, 1, 1);
  const name = `${size.width}×${size.height}`;
  const motion = { x: 3, y: -2 };
  if (size.width >= 32 && size.height >= 32) return `${name}: ${await pan(target, size, motion, {}, 1)}`;
  await using session = await openSession(target, size);
  demandWhole((await session.compute(...scenePair({ ...size, motion }))).forward, size, usualGrid(target));
  return `${name}: a whole field`;
}

/** The least that a session can be asked for. */
export function plainPair(target: Target): Promise<string> {
  return pan(target, atLeast(target, 256, 192), { x: 0, y: 0 });
}

/** Plain forward flow: units and signs, every grid and level, and awkward sizes. */
export function motionChecks(target: Target): Check[] {
  const size = atLeast(target, 256, 192);
  const roomy = atLeast(target, 384, 288);
  const odd = { width: roomy.width | 5, height: roomy.height | 3 };
  const nearSmallest = atLeast(target, 32, 32);
  return [
    { name: 'motion/still', run: () => plainPair(target) },
    { name: 'motion/whole-pixels', run: () => pan(target, roomy, { x: 12, y: -5 }) },
    { name: 'motion/fractions', run: () => pan(target, size, { x: -2.5, y: 1.25 }, { level: 'slow' }) },
    { name: 'motion/720p', run: () => pan(target, atLeast(target, 1280, 720), { x: 20, y: -11 }) },
    ...target.grids.flatMap((grid) => [
      ...LEVELS.map((level) => ({
        name: `grid/${grid}/${level}`,
        run: () => pan(target, size, { x: 5, y: -3 }, { grid, level }),
      })),
      { name: `size/odd/${grid}`, run: () => objectInCorner(target, odd, { grid }) },
    ]),
    { name: 'size/even', run: () => objectInCorner(target, roomy) },
    { name: 'size/smallest', run: () => smallest(target) },
    {
      name: 'size/small-and-odd',
      run: () =>
        pan(target, { width: nearSmallest.width + 1, height: nearSmallest.height + 3 }, { x: 3, y: -2 }, {}, 1),
    },
  ];
}
