import { type CheckedFlowCreateInfo, ENABLE_COST, imageShape, type Role } from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import type { BackendConfig } from '../backend.js';
import type { FlowExtension, PassViews } from './extension.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';

/** The name of a point at which an image is bound to the driver's session. */
export type Binding = keyof PassViews;

/** The role of the image at each binding. */
export const BINDING_ROLES: Readonly<Record<Binding, Role>> = {
  input: 'input',
  reference: 'input',
  hint: 'hint',
  flow: 'output',
  backwardFlow: 'output',
  cost: 'cost',
  backwardCost: 'cost',
  globalFlow: 'globalFlow',
};

/** The images that the driver's sessions read and write. They are bound once, and every pair is copied through them. */
export interface BoundImages {
  readonly images: ReadonlyMap<Binding, vk.Image>;
  readonly views: PassViews;
}

/** An image for a binding, or one to copy it to or from: they are made alike. */
export function createImageFor(
  scope: Scope,
  extension: FlowExtension,
  info: CheckedFlowCreateInfo,
  binding: Binding,
): vk.Image {
  const role = BINDING_ROLES[binding];
  return scope.image({ ...imageShape(info, role), ...extension.imageUsage(role) });
}

/** Creates the images that a session's options call for. */
export function createBoundImages(
  scope: Scope,
  extension: FlowExtension,
  plan: Plan,
  config: BackendConfig,
): BoundImages {
  const images = new Map<Binding, vk.Image>();
  const view = (binding: Binding): vk.ImageView => {
    const image = createImageFor(scope, extension, plan.hinted ?? plan.forward, binding);
    images.set(binding, image);
    return vk.createImageView(scope.device, { image });
  };
  const viewIf = (wanted: boolean, binding: Binding): vk.ImageView | undefined => (wanted ? view(binding) : undefined);
  const hasCost = (plan.forward.flags & ENABLE_COST) !== 0;
  const views = {
    input: view('input'),
    reference: view('reference'),
    flow: view('flow'),
    hint: viewIf(plan.hinted !== undefined, 'hint'),
    cost: viewIf(hasCost, 'cost'),
    globalFlow: viewIf(config.globalFlow && extension.native.globalFlow, 'globalFlow'),
    backwardFlow: viewIf(config.backward, 'backwardFlow'),
    backwardCost: viewIf(config.backward && hasCost, 'backwardCost'),
  };
  return { images, views };
}
