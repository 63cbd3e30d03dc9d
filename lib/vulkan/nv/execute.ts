import { vulkanAddon } from '../../addon/vulkan.js';
import { expectArray, expectInteger } from '../../expect.js';
import { checkFlags, checkStruct, refuse } from '../checks.js';
import { type CommandBuffer, checkRecorded, checkRecording } from '../core/command-buffers.js';
import type { Extent2D } from '../core/images.js';
import * as vk from '../generated/constants.js';
import { VkOpticalFlowExecuteFlagBitsNV } from '../generated/enumerations.js';
import type { CheckedVuid } from '../rules.js';
import { checkBindings } from './bindings.js';
import { capabilitiesNV } from './formats.js';
import { OpticalFlowSessionNV } from './session.js';

/** `VkRect2D`. */
export interface Rect2D {
  offset: { x: number; y: number };
  extent: Extent2D;
}

/** `VkOpticalFlowExecuteInfoNV`. */
export interface OpticalFlowExecuteInfoNV {
  flags?: number;
  /** In pixels, aligned as {@link regionAlignmentNV} says. Vectors outside them are undefined. */
  regions?: readonly Rect2D[];
}

/** What each number of a region must be a multiple of, and its least extent. */
export interface RegionAlignment {
  x: number;
  y: number;
  width: number;
  height: number;
  minHeight: number;
}

/** The alignment that NVIDIA documents for regions at an output grid. The spec states none. */
export function regionAlignmentNV(grid: number): RegionAlignment {
  return { x: 32 * grid, y: 8 * Math.max(grid, 2), width: 32 * grid, height: 8 * grid, minHeight: 16 };
}

const REGIONS_VUID: CheckedVuid = 'VUID-VkOpticalFlowExecuteInfoNV-pRegions-parameter';

function checkRegion(field: string, region: Rect2D, { info }: OpticalFlowSessionNV): Rect2D {
  const rectangle = checkStruct(field, region, ['offset', 'extent'], REGIONS_VUID);
  const offset = checkStruct(`${field}.offset`, rectangle.offset, ['x', 'y'], REGIONS_VUID);
  const extent = checkStruct(`${field}.extent`, rectangle.extent, ['width', 'height'], REGIONS_VUID);
  const alignment = regionAlignmentNV(info.outputGridSize);
  const check = (path: string, value: number, min: number, max: number, multiple: number): void => {
    const inside = `${field}.${path}`;
    expectInteger(inside, value, min, max, Number.isInteger(value) ? undefined : REGIONS_VUID);
    if (value % multiple) refuse(inside, value, `a multiple of ${multiple} at grid ${info.outputGridSize}`);
  };
  check('offset.x', offset.x, 0, info.width - 1, alignment.x);
  check('offset.y', offset.y, 0, info.height - 1, alignment.y);
  check('extent.width', extent.width, 1, info.width - offset.x, alignment.width);
  check('extent.height', extent.height, alignment.minHeight, info.height - offset.y, alignment.height);
  return { offset, extent };
}

function checkRegions(given: readonly Rect2D[], session: OpticalFlowSessionNV): Rect2D[] {
  const field = 'executeInfo.regions';
  const regions = expectArray(field, given, REGIONS_VUID);
  if (regions.length > 0 && !(session.info.flags & vk.OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV)) {
    const allowed = 'empty for a session without OPTICAL_FLOW_SESSION_CREATE_ALLOW_REGIONS_BIT_NV';
    refuse(field, regions, allowed, 'VUID-VkOpticalFlowExecuteInfoNV-regionCount-07593');
  }
  const { limits } = capabilitiesNV(session.device.physicalDevice);
  expectInteger(`${field}.length`, regions.length, 0, limits.maxNumRegionsOfInterest);
  return regions.map((region, index) => checkRegion(`${field}[${index}]`, region, session));
}

/** Records the flow from the session's input to its reference. Every binding point that its flags call for must be bound. */
export function cmdOpticalFlowExecuteNV(
  commandBuffer: CommandBuffer,
  session: OpticalFlowSessionNV,
  executeInfo: OpticalFlowExecuteInfoNV = {},
): void {
  const command = 'vkCmdOpticalFlowExecuteNV';
  checkRecording(command, commandBuffer, vk.QUEUE_OPTICAL_FLOW_BIT_NV);
  checkRecorded(command, commandBuffer, 'session', session, OpticalFlowSessionNV);
  const { flags = 0, regions = [] } = checkStruct(
    'executeInfo',
    executeInfo,
    ['flags', 'regions'],
    'VUID-vkCmdOpticalFlowExecuteNV-pExecuteInfo-parameter',
  );
  checkFlags(
    'executeInfo.flags',
    flags,
    VkOpticalFlowExecuteFlagBitsNV,
    'VUID-VkOpticalFlowExecuteInfoNV-flags-parameter',
  );
  const rectangles = checkRegions(regions, session);
  const views = checkBindings(session);

  vulkanAddon().cmdOpticalFlowExecute(commandBuffer.native, session.native, flags, rectangles);
  commandBuffer.use(session, ...views);
  for (const { image } of views) commandBuffer.useImage({ image, needs: vk.IMAGE_LAYOUT_GENERAL });
}
