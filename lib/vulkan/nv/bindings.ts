import { vulkanAddon } from '../../addon/vulkan.js';
import { checkEnum, nameOf, refuse } from '../checks.js';
import { checkDevice, type Device } from '../core/device.js';
import { checkIdle, checkParameter, Handle } from '../core/handle.js';
import { ImageView } from '../core/images.js';
import { checkLayoutAmong } from '../core/layouts.js';
import { checkImageRole, checkImageShape, ENABLE_COST, ENABLE_HINT, type Role } from '../flow-create-info.js';
import * as vk from '../generated/constants.js';
import { VkImageLayout, VkOpticalFlowSessionBindingPointNV } from '../generated/enumerations.js';
import { OpticalFlowSessionNV } from './session.js';

const BOTH_DIRECTIONS = vk.OPTICAL_FLOW_SESSION_CREATE_BOTH_DIRECTIONS_BIT_NV;

/** Each binding point's role, and the session flags that together make it required. */
const BINDING_POINTS: readonly (readonly [point: number, role: Role, flags: number])[] = [
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV, 'input', 0],
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_REFERENCE_NV, 'input', 0],
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_HINT_NV, 'hint', ENABLE_HINT],
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_FLOW_VECTOR_NV, 'output', 0],
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_BACKWARD_FLOW_VECTOR_NV, 'output', BOTH_DIRECTIONS],
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_COST_NV, 'cost', ENABLE_COST],
  [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_BACKWARD_COST_NV, 'cost', ENABLE_COST | BOTH_DIRECTIONS],
  [
    vk.OPTICAL_FLOW_SESSION_BINDING_POINT_GLOBAL_FLOW_NV,
    'globalFlow',
    vk.OPTICAL_FLOW_SESSION_CREATE_ENABLE_GLOBAL_FLOW_BIT_NV,
  ],
];

function requiredPoints({ info }: OpticalFlowSessionNV): Map<number, Role> {
  const required = BINDING_POINTS.filter(([, , flags]) => (info.flags & flags) === flags);
  return new Map(required.map(([point, role]) => [point, role]));
}

/** The session's views. Refuses a session with a required binding point left empty, or one image as two outputs. */
export function checkBindings(session: OpticalFlowSessionNV): ImageView[] {
  const views: ImageView[] = [];
  for (const [point, role] of requiredPoints(session)) {
    const view = session.views.get(point);
    const field = `the view at ${nameOf(VkOpticalFlowSessionBindingPointNV, point)}`;
    if (!Handle.isLive(view)) refuse(field, view, 'bound, and not destroyed');
    if (role !== 'input' && views.some(({ image }) => image === view.image))
      refuse(field, view, 'of an image that no other point has');
    views.push(view);
  }
  return views;
}

/**
 * Binds a view, or with `null` empties the binding point. The spec does not say when a driver reads bindings, so the
 * session must be idle, and command buffers that recorded it must be recorded again.
 *
 * @param layout `IMAGE_LAYOUT_GENERAL`, the only one that drivers are known to take.
 */
export function bindOpticalFlowSessionImageNV(
  device: Device,
  session: OpticalFlowSessionNV,
  bindingPoint: number,
  view: ImageView | null,
  layout: number,
): void {
  const command = 'vkBindOpticalFlowSessionImageNV';
  checkParameter(command, 'session', session, OpticalFlowSessionNV, checkDevice(command, device));
  checkEnum(
    'bindingPoint',
    bindingPoint,
    VkOpticalFlowSessionBindingPointNV,
    'VUID-vkBindOpticalFlowSessionImageNV-bindingPoint-parameter',
  );
  checkEnum('layout', layout, VkImageLayout, 'VUID-vkBindOpticalFlowSessionImageNV-layout-parameter');
  if (view !== null) checkParameter(command, 'view', view, ImageView, device);
  const [, role] =
    BINDING_POINTS.find(([point]) => point === bindingPoint) ??
    refuse('bindingPoint', bindingPoint, 'other than UNKNOWN');
  if (view !== null) {
    const { image } = view;
    checkImageRole('view', image.kind.opticalFlowUsage, role);
    if (!(image.kind.usage & vk.IMAGE_USAGE_SAMPLED_BIT))
      refuse('view', view, "of an image with sampled usage, as NVIDIA's sample has");
    // The create info fixes no shape for a point that the session does not use.
    if (requiredPoints(session).has(bindingPoint)) checkImageShape('view', image, session.info, role);
    checkLayoutAmong('layout', layout, [vk.IMAGE_LAYOUT_GENERAL]);
  }
  checkIdle('session', session);

  // If the driver fails, what it left at this point is unknown.
  session.revision++;
  session.views.delete(bindingPoint);
  vulkanAddon().bindOpticalFlowSessionImage(session.native, bindingPoint, view?.native, layout);
  if (view !== null) session.views.set(bindingPoint, view);
}
