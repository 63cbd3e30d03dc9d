// No vendor says how far a search reaches or how much weight a hint has. So neither a right hint nor the lack of one may
// spoil an easy result, but where a hint's help cannot be seen, that is a note.
import type { FlowField, Grid } from '../../field/flow-field.js';
import type { CallOptions } from '../../session/types.js';
import { atLeast, type Check, demand, type Outcome, openSession, type Target, usualGrid } from '../check.js';
import { demandMotion, showsMotion, showVector } from '../measure.js';
import { type GrayFrame, type Scene, sceneFrame, scenePair, sceneTruth } from '../scenes.js';

/** A third of the frame is past most searches' reach, and fine grain vanishes from a pyramid's upper levels. */
function hardScene(target: Target): Scene {
  return { ...atLeast(target, 448, 288), motion: { x: 148, y: -76 }, coarsest: 3 };
}

const RAMP_FRAMES = 16;
const STAYS_IN_FRAME = { area: { x: 24, y: 100, width: 252, height: 164 }, tolerance: 1 };

function verdict(help: string, motion: string, without: boolean, withHelp: boolean): Outcome {
  if (without) return { status: 'note', detail: `it finds ${motion} without ${help} too` };
  if (!withHelp) return { status: 'note', detail: `it misses ${motion} even with ${help}` };
  return { status: 'pass', detail: `it finds ${motion} with ${help}, and misses it without` };
}

async function externalHint(target: Target, hintGrid: Grid): Promise<Outcome> {
  const hard = hardScene(target);
  const easy = { ...hard, motion: { x: 5, y: -3 }, coarsest: 64 };
  // ARM needs the two grids to be equal. Elsewhere the hint may be the coarser.
  const grid = target.grids.includes(hintGrid) ? hintGrid : usualGrid(target);
  await using session = await openSession(target, hard, { grid, hintGrid });
  const hardPair = scenePair(hard);
  const finds = async (options: CallOptions): Promise<boolean> =>
    showsMotion((await session.compute(...hardPair, options)).forward, hard.motion, STAYS_IN_FRAME).found;
  const withHint = await finds({ hint: sceneTruth(hard) });
  // This order also shows that a hint does not linger.
  const without = await finds({});
  const easyPair = scenePair(easy);
  const unhinted = showsMotion((await session.compute(...easyPair)).forward, easy.motion);
  demand(unhinted.found, `without a hint: ${unhinted.detail}`);
  demandMotion((await session.compute(...easyPair, { hint: sceneTruth(easy) })).forward, easy.motion);
  return verdict('a hint', showVector(hard.motion), without, withHint);
}

/** A pan that speeds up, a little with each frame, until it is the hard one. */
function speedingUp(hard: Scene): GrayFrame[] {
  const position = { x: 0, y: 0 };
  return Array.from({ length: RAMP_FRAMES }, (_, index) => {
    const stepsLeft = RAMP_FRAMES - 1 - index;
    position.x += hard.motion.x - 4 * stepsLeft;
    position.y += hard.motion.y + 2 * stepsLeft;
    return sceneFrame({ ...hard, motion: position }, 1);
  });
}

async function temporalHint(target: Target): Promise<Outcome> {
  const hard = { ...hardScene(target), coarsest: 16 };
  const frames = speedingUp(hard);
  await using session = await openSession(target, hard);
  const findsLast = async (temporalHints: boolean): Promise<boolean> => {
    const fields: FlowField[] = [];
    for await (const { forward } of session.stream(frames, { temporalHints })) fields.push(forward);
    return showsMotion(fields[fields.length - 1], hard.motion, STAYS_IN_FRAME).found;
  };
  const withHints = await findsLast(true);
  return verdict('temporal hints', showVector(hard.motion), await findsLast(false), withHints);
}

async function magnitudeHint(target: Target): Promise<string> {
  const scene = { ...atLeast(target, 256, 192), motion: { x: 7, y: -4 } };
  await using session = await openSession(target, scene);
  return demandMotion((await session.compute(...scenePair(scene), { magnitudeHint: 11 })).forward, scene.motion);
}

/** External hints at every grid, temporal hints and the magnitude hint. */
export function hintChecks(target: Target): Check[] {
  const usable = target.hintGrids.filter(
    (grid) => target.grids.includes(grid) || (target.backend !== 'arm' && grid > usualGrid(target)),
  );
  return [
    ...usable.map((grid) => ({ name: `hint/grid/${grid}`, run: () => externalHint(target, grid) })),
    { name: 'hint/temporal', run: () => temporalHint(target) },
    { name: 'hint/magnitude', run: () => magnitudeHint(target) },
  ];
}
