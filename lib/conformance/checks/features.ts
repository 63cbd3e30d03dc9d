import type { CostFormat, Region } from '../../backends/backend.js';
import type { FlowField } from '../../field/flow-field.js';
import { atLeast, type Check, demand, openSession, type Target, usualGrid } from '../check.js';
import { cellsIn, demandMotion, distance, inset, interior, middleOf, showVector, vectorAt } from '../measure.js';
import { type GrayFrame, type Scene, sceneFrame, scenePair, sceneTruth } from '../scenes.js';

const PAN = { x: 6, y: -3 };
const PAN_BACK = { x: -6, y: 3 };

function panBehindObject(target: Target): Scene {
  const object = { x: 128, y: 80, width: 144, height: 128, motion: { x: -8, y: 6 } };
  return { ...atLeast(target, 384, 288), motion: PAN, objects: [object] };
}

/** Follows each forward vector, and measures how far the backward vector found there is from undoing it. */
function roundTripError(forward: FlowField, backward: FlowField, area: Region): number {
  const errors = cellsIn(forward, area).map((cell) => {
    const { x, y } = vectorAt(forward, cell);
    const arrival = cell + Math.round(y / forward.grid) * forward.width + Math.round(x / forward.grid);
    return distance(vectorAt(backward, arrival), { x: -x, y: -y });
  });
  return middleOf(errors);
}

async function backwardFlow(target: Target): Promise<string> {
  const scene = panBehindObject(target);
  await using session = await openSession(target, scene, { backward: true });
  const { forward, backward } = await session.compute(...scenePair(scene));
  demand(backward, 'the result lacks backward flow');
  const area = { x: 32, y: 32, width: 56, height: 224 };
  demandMotion(forward, PAN, { area });
  demandMotion(backward, PAN_BACK, { area });
  const error = roundTripError(forward, backward, interior(scene));
  const detail = `a round trip misses by ${error.toFixed(2)} px`;
  demand(error <= 1, detail);
  return detail;
}

async function globalFlow(target: Target): Promise<string> {
  const scene = panBehindObject(target);
  await using session = await openSession(target, scene, { globalFlow: true });
  const { globalFlow: found } = await session.compute(...scenePair(scene));
  demand(found, 'the result lacks global flow');
  const detail = `${showVector(found)} for ${showVector(PAN)} behind an object`;
  // The mean of the field is 2.8 px away; how a device rounds is not published.
  demand(distance(found, PAN) <= 1.5, detail);
  return detail;
}

const UNMATCHED = { x: 224, y: 64, width: 128, height: 160 };
const MATCHED = { x: 32, y: 64, width: 128, height: 160 };

/** A pan in which a patch of the second frame shows something else. */
function pairWithUnmatchedPatch(scene: Scene): [GrayFrame, GrayFrame] {
  const patch = { ...UNMATCHED, motion: { x: 0, y: 0 } };
  return [sceneFrame(scene, 0), sceneFrame({ ...scene, objects: [patch] }, 1)];
}

function demandCostFollowsError(field: FlowField, motion: typeof PAN): string {
  const { cost } = field;
  demand(cost, 'the field lacks cost');
  demandMotion(field, motion, { area: MATCHED });
  const unmatched = cellsIn(field, inset(UNMATCHED, 16));
  const wrong = unmatched.filter((cell) => distance(vectorAt(field, cell), motion) > 3);
  const meanCost = (cells: number[]): number => cells.reduce((sum, cell) => sum + cost[cell], 0) / cells.length;
  // A device that smooths well may guess right across the patch, but it has nothing there to be sure of.
  const high = meanCost(wrong.length >= unmatched.length / 10 ? wrong : unmatched);
  const low = meanCost(cellsIn(field, MATCHED));
  const detail = `${high.toFixed(1)} where nothing matches, ${low.toFixed(1)} elsewhere`;
  demand(high > 1.1 * low, detail);
  return detail;
}

async function costMap(target: Target, costFormat: CostFormat, backward: boolean): Promise<string> {
  const scene = { ...atLeast(target, 384, 288), motion: PAN };
  await using session = await openSession(target, scene, { costFormat, backward });
  const result = await session.compute(...pairWithUnmatchedPatch(scene));
  const bits = 8 * (result.forward.cost?.BYTES_PER_ELEMENT ?? 0);
  demand(`uint${bits}` === costFormat, `the cost has ${bits} bits`);
  const detail = demandCostFollowsError(result.forward, PAN);
  if (!backward) return detail;
  demand(result.backward, 'the result lacks backward flow');
  return demandCostFollowsError(result.backward, PAN_BACK);
}

function demandOnlyInside(field: FlowField, regions: readonly Region[]): void {
  const inside = new Set(regions.flatMap((region) => cellsIn(field, region)));
  for (let cell = 0; cell < field.width * field.height; cell++) {
    const known = !Number.isNaN(field.vectors[cell * 2]);
    demand(known === inside.has(cell), `cell ${cell} is ${known ? 'known outside' : 'unknown inside'} the regions`);
  }
}

/** Runs each list of regions in one session, and then the whole frame, each with another motion. */
async function regions(target: Target, ...lists: Region[][]): Promise<string> {
  const size = atLeast(target, 600, 300);
  await using session = await openSession(target, size, { allowRegions: true });
  const details: string[] = [];
  for (const [index, list] of [...lists, undefined].entries()) {
    const motion = { x: 5 - 3 * index, y: -3 };
    const { forward } = await session.compute(...scenePair({ ...size, motion }), { regions: list });
    const areas = list ?? [{ x: 0, y: 0, ...size }];
    demandOnlyInside(forward, areas);
    for (const area of areas) details.push(demandMotion(forward, motion, { area: inset(area, 16) }));
  }
  return details[0];
}

async function allTogether(target: Target): Promise<string> {
  const scene = { ...atLeast(target, 512, 256), motion: PAN };
  const area = { x: 100, y: 40, width: 240, height: 150 };
  const hintGrid = target.hintGrids.find((grid) => grid >= usualGrid(target));
  const cost = target.costFormats.length > 0;
  const settings = { hintGrid, cost, backward: true, globalFlow: true, allowRegions: true };
  await using session = await openSession(target, scene, settings);
  const result = await session.compute(...scenePair(scene), { regions: [area], hint: hintGrid && sceneTruth(scene) });
  demand(result.backward && result.globalFlow, 'the result lacks backward or global flow');
  demand(!cost || (result.forward.cost && result.backward.cost), 'a field lacks cost');
  for (const field of [result.forward, result.backward]) demandOnlyInside(field, [area]);
  demand(distance(result.globalFlow, PAN) <= 1.5, `global flow is ${showVector(result.globalFlow)}`);
  demandMotion(result.backward, PAN_BACK, { area: inset(area, 16) });
  return demandMotion(result.forward, PAN, { area: inset(area, 16) });
}

/** Backward flow, global flow, cost and regions, each by its effect. */
export function featureChecks(target: Target): Check[] {
  const aligned = { x: 256, y: 64, width: 256, height: 128 };
  const loose = [
    { x: 37, y: 21, width: 90, height: 83 },
    { x: 301, y: 150, width: 131, height: 97 },
  ];
  return [
    { name: 'backward', run: () => backwardFlow(target) },
    { name: 'global-flow', run: () => globalFlow(target) },
    ...target.costFormats.flatMap((format) => [
      { name: `cost/${format}/forward`, run: () => costMap(target, format, false) },
      { name: `cost/${format}/backward`, run: () => costMap(target, format, true) },
    ]),
    { name: 'regions/aligned', run: () => regions(target, [aligned]) },
    { name: 'regions/unaligned', run: () => regions(target, loose, [aligned]) },
    { name: 'regions/at-the-edge', run: () => regions(target, [{ x: 450, y: 180, width: 150, height: 120 }]) },
    { name: 'all-features', run: () => allTogether(target) },
  ];
}
