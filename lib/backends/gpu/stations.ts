import {
  type CheckedFlowCreateInfo,
  ENABLE_COST,
  ENABLE_HINT,
  imageShape,
  type Role,
} from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import type { BackendConfig } from '../backend.js';
import type { FlowEngine, Pass, PassViews } from './engine.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';

/** The name of one of the engine's images. */
export type Station = keyof PassViews;

/** The role of each station. */
export const STATION_ROLES: Readonly<Record<Station, Role>> = {
  input: 'input',
  reference: 'input',
  hint: 'hint',
  flow: 'output',
  backwardFlow: 'output',
  cost: 'cost',
  backwardCost: 'cost',
  globalFlow: 'globalFlow',
};

/** The images that the engine works on, and the passes that are attached to them. */
export interface Stations {
  readonly images: ReadonlyMap<Station, vk.Image>;
  readonly passes: readonly Pass[];
}

/** An image for a station, or one to copy it to or from: they are made alike. */
export function createStationImage(
  scope: Scope,
  engine: FlowEngine,
  info: CheckedFlowCreateInfo,
  station: Station,
): vk.Image {
  const role = STATION_ROLES[station];
  return scope.image({ ...imageShape(info, role), ...engine.imageUsage(role) });
}

/** Creates the images that a session's options call for, and attaches the driver's sessions to them once. */
export async function createStations(
  scope: Scope,
  engine: FlowEngine,
  plan: Plan,
  config: BackendConfig,
): Promise<Stations> {
  const images = new Map<Station, vk.Image>();
  const view = (station: Station): vk.ImageView => {
    const image = createStationImage(scope, engine, plan.forward, station);
    images.set(station, image);
    return vk.createImageView(scope.device, { image });
  };
  const viewIf = (wanted: boolean, station: Station): vk.ImageView | undefined => (wanted ? view(station) : undefined);
  const hasCost = (plan.forward.flags & ENABLE_COST) !== 0;
  const [input, reference] = [view('input'), view('reference')];
  const forward = {
    input,
    reference,
    flow: view('flow'),
    hint: viewIf((plan.forward.flags & ENABLE_HINT) !== 0, 'hint'),
    cost: viewIf(hasCost, 'cost'),
    globalFlow: viewIf(config.globalFlow && engine.native.globalFlow, 'globalFlow'),
  };
  const backwardFlow = viewIf(config.backward, 'backwardFlow');
  const backwardCost = viewIf(config.backward && hasCost, 'backwardCost');

  if (!plan.backward || !backwardFlow) {
    const pass = await engine.createPass(scope, plan.forward, { ...forward, backwardFlow, backwardCost }, false);
    return { images, passes: [pass] };
  }
  const swapped = { input: reference, reference: input, flow: backwardFlow, cost: backwardCost };
  const forwardPass = await engine.createPass(scope, plan.forward, forward, false);
  return { images, passes: [forwardPass, await engine.createPass(scope, plan.backward, swapped, true)] };
}
