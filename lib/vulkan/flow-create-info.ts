// The rules that NVIDIA's and ARM's create infos share, as the two have the same members and values.
import { expectInteger } from '../expect.js';
import { cellCount } from '../field/flow-field.js';
import { bitsOf, checkEnum, checkFlags, type Enumeration, implicitVuid, nameOf, namesOf, refuse } from './checks.js';
import type { Extent2D, Image } from './core/images.js';
import type { FlowLimits } from './core/physical-device.js';
import * as vk from './generated/constants.js';
import { VkFormat } from './generated/enumerations.js';
import type { CheckedVuid } from './rules.js';

/** The members of `VkOpticalFlowSessionCreateInfoNV` and `VkDataGraphPipelineOpticalFlowCreateInfoARM`. */
export interface FlowCreateInfo {
  width: number;
  height: number;
  imageFormat: number;
  flowVectorFormat: number;
  /** Needed with the cost flag. Without the flag, the driver is given 0. */
  costFormat?: number;
  outputGridSize: number;
  /** Needed with the hint flag. Without the flag, NVIDIA's driver is given 0, and ARM's must be. */
  hintGridSize?: number;
  /** Default 0, which leaves it to the driver. */
  performanceLevel?: number;
  flags?: number;
}

/** A create info that has passed its checks. */
export type CheckedFlowCreateInfo = Readonly<Required<FlowCreateInfo>>;

/** What a device can do through one extension. */
export interface FlowCapabilities<Limits extends FlowLimits = FlowLimits> {
  readonly limits: Limits;
  formats(usage: number): readonly number[];
}

/** What sets one extension's create info apart. */
export interface FlowDialect {
  readonly struct: string;
  readonly levels: Enumeration;
  readonly flags: Enumeration;
  readonly vuids: Readonly<
    Record<
      'width' | 'height' | 'imageFormat' | 'flowVectorFormat' | 'costFormat' | 'outputGridSize' | 'hint' | 'cost',
      CheckedVuid
    >
  >;
}

/** The names in {@link FlowCreateInfo}. */
export const FLOW_CREATE_INFO_MEMBERS = [
  'width',
  'height',
  'imageFormat',
  'flowVectorFormat',
  'costFormat',
  'outputGridSize',
  'hintGridSize',
  'performanceLevel',
  'flags',
] as const;

/** The hint flag of either extension. */
export const ENABLE_HINT = vk.OPTICAL_FLOW_SESSION_CREATE_ENABLE_HINT_BIT_NV;
/** The cost flag of either extension. */
export const ENABLE_COST = vk.OPTICAL_FLOW_SESSION_CREATE_ENABLE_COST_BIT_NV;

/** The roles of an image. Both extensions give them the same usage bits, but only NVIDIA's has global flow. */
export const ROLES = {
  input: vk.OPTICAL_FLOW_USAGE_INPUT_BIT_NV,
  output: vk.OPTICAL_FLOW_USAGE_OUTPUT_BIT_NV,
  hint: vk.OPTICAL_FLOW_USAGE_HINT_BIT_NV,
  cost: vk.OPTICAL_FLOW_USAGE_COST_BIT_NV,
  globalFlow: vk.OPTICAL_FLOW_USAGE_GLOBAL_FLOW_BIT_NV,
} as const;

/** What an image is for. */
export type Role = keyof typeof ROLES;

/** Refuses a grid that is not exactly one of the bits in `supported`. */
export function checkGrid(field: string, grid: number, supported: number, vuid: CheckedVuid): void {
  const grids = bitsOf(supported);
  if (!grids.includes(grid))
    refuse(field, grid, `one of the grids that the device has (${grids.join(', ') || 'none'})`, vuid);
}

/** Refuses a flag whose feature the device lacks. */
export function checkFlagSupport(
  field: string,
  flags: number,
  flag: number,
  bits: Enumeration,
  supported: boolean,
  vuid: CheckedVuid,
): void {
  if (flags & flag && !supported) refuse(field, flags, `without ${nameOf(bits, flag)}, which the device lacks`, vuid);
}

/** Checks all but the hint grid, whose rules differ. `info` must be the caller's own copy. */
export function checkFlowCreateInfo(
  field: string,
  info: FlowCreateInfo,
  { limits, formats }: FlowCapabilities,
  { struct, levels, flags: bits, vuids }: FlowDialect,
): CheckedFlowCreateInfo {
  const { costFormat = 0, hintGridSize = 0, performanceLevel = 0, flags = 0 } = info;
  const checkFormat = (
    member: 'imageFormat' | 'flowVectorFormat' | 'costFormat',
    format: number,
    role?: Role,
  ): void => {
    checkEnum(`${field}.${member}`, format, VkFormat, implicitVuid(struct, member));
    if (role === undefined || formats(ROLES[role]).includes(format)) return;
    const allowed = `a format that the device lists for ${role} (${namesOf(VkFormat, formats(ROLES[role]))})`;
    refuse(`${field}.${member}`, nameOf(VkFormat, format), allowed, vuids[member]);
  };
  checkFlags(`${field}.flags`, flags, bits, implicitVuid(struct, 'flags'));
  checkFlagSupport(`${field}.flags`, flags, ENABLE_HINT, bits, limits.hintSupported, vuids.hint);
  checkFlagSupport(`${field}.flags`, flags, ENABLE_COST, bits, limits.costSupported, vuids.cost);
  checkEnum(`${field}.performanceLevel`, performanceLevel, levels, implicitVuid(struct, 'performanceLevel'));
  expectInteger(`${field}.width`, info.width, limits.minWidth, limits.maxWidth, vuids.width);
  expectInteger(`${field}.height`, info.height, limits.minHeight, limits.maxHeight, vuids.height);
  checkFormat('imageFormat', info.imageFormat, 'input');
  checkFormat('flowVectorFormat', info.flowVectorFormat, 'output');
  checkFormat('costFormat', costFormat, flags & ENABLE_COST ? 'cost' : undefined);
  checkGrid(`${field}.outputGridSize`, info.outputGridSize, limits.supportedOutputGridSizes, vuids.outputGridSize);
  return { ...info, costFormat: flags & ENABLE_COST ? costFormat : 0, hintGridSize, performanceLevel, flags };
}

/** The format and extent that a create info demands of the image in a role. */
export function imageShape(info: CheckedFlowCreateInfo, role: Role): { format: number; extent: Extent2D } {
  const cells = (grid: number): Extent2D => ({
    width: cellCount(info.width, grid),
    height: cellCount(info.height, grid),
  });
  switch (role) {
    case 'input':
      return { format: info.imageFormat, extent: cells(1) };
    case 'output':
      return { format: info.flowVectorFormat, extent: cells(info.outputGridSize) };
    case 'hint':
      return { format: info.flowVectorFormat, extent: cells(info.hintGridSize) };
    case 'cost':
      return { format: info.costFormat, extent: cells(info.outputGridSize) };
    case 'globalFlow':
      return { format: info.flowVectorFormat, extent: { width: 1, height: 1 } };
  }
}

/** Refuses an image of the wrong format or extent for a role. */
export function checkImageShape(field: string, image: Image, info: CheckedFlowCreateInfo, role: Role): void {
  const describe = (format: number, { width, height }: Extent2D): string =>
    `${width}×${height} ${nameOf(VkFormat, format)}`;
  const { format, extent } = imageShape(info, role);
  if (image.kind.format !== format || image.extent.width !== extent.width || image.extent.height !== extent.height) {
    refuse(field, describe(image.kind.format, image.extent), `a view of a ${describe(format, extent)} image`);
  }
}

/** Refuses an image whose image-format info had a `usage` other than the role's, or that had none. */
export function checkImageRole(field: string, usage: number, role: Role): void {
  if (usage !== ROLES[role]) refuse(`the image-format usage of ${field}`, usage, `${ROLES[role]}, for ${role}`);
}
