import { ValidationError } from '../../errors.js';
import { GRIDS, type Grid } from '../../field/flow-field.js';
import { checkEvenExtent } from '../../vulkan/core/images.js';
import {
  type CheckedFlowCreateInfo,
  ENABLE_COST,
  ENABLE_HINT,
  ROLES,
  type Role,
} from '../../vulkan/flow-create-info.js';
import * as vk from '../../vulkan/index.js';
import {
  type BackendConfig,
  COST_FORMATS,
  type CostFormat,
  INPUT_FORMATS,
  type InputFormat,
  type Level,
} from '../backend.js';
import type { FlowExtension } from './extension.js';

/** How a device will serve a session's options. */
export interface Plan {
  readonly inputFormat: InputFormat;
  readonly costFormat: CostFormat;
  readonly forward: CheckedFlowCreateInfo;
  /** The same with the hint flag, for a session with `hintGrid`. */
  readonly hinted?: CheckedFlowCreateInfo;
  /** A second pass with the frames swapped, where the device has no backward flow of its own. */
  readonly backward?: CheckedFlowCreateInfo;
}

const VULKAN_FORMATS: Readonly<Record<InputFormat | CostFormat, number>> = {
  gray: vk.FORMAT_R8_UNORM,
  bgra: vk.FORMAT_B8G8R8A8_UNORM,
  rgba: vk.FORMAT_R8G8B8A8_UNORM,
  nv12: vk.FORMAT_G8_B8R8_2PLANE_420_UNORM,
  uint8: vk.FORMAT_R8_UINT,
  uint16: vk.FORMAT_R16_UINT,
  uint32: vk.FORMAT_R32_UINT,
};

// Both extensions give the levels the same values.
const PERFORMANCE_LEVELS: Readonly<Record<Level, number>> = {
  slow: vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_SLOW_NV,
  medium: vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_MEDIUM_NV,
  fast: vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_FAST_NV,
};

/** The formats that both the device and this package have, each list in our order of preference. */
export interface UsableFormats {
  readonly input: InputFormat[];
  readonly cost: CostFormat[];
  readonly vector?: number;
}

/** Chooses by value: the first format that a driver lists is often the slowest. */
export function usableFormats({ capabilities }: FlowExtension): UsableFormats {
  const listed = (role: Role, format: number): boolean => capabilities.formats(ROLES[role]).includes(format);
  return {
    input: INPUT_FORMATS.filter((name) => listed('input', VULKAN_FORMATS[name])),
    cost: COST_FORMATS.filter((name) => capabilities.limits.costSupported && listed('cost', VULKAN_FORMATS[name])),
    vector: [vk.FORMAT_R16G16_SFIXED5_NV, vk.FORMAT_R16G16_SFLOAT].find((format) => listed('output', format)),
  };
}

/** The values of `grid` that the device has, finest first. */
export function usableGrids({ capabilities }: FlowExtension): Grid[] {
  return GRIDS.filter((grid) => capabilities.limits.supportedOutputGridSizes & grid);
}

/** The options with the device's nearest grid. A hint's grid may not be finer, so it follows where it must. */
export function withNearestGrid(extension: FlowExtension, config: BackendConfig): BackendConfig {
  const [grid] = usableGrids(extension).sort((a, b) => Math.abs(a - config.grid) - Math.abs(b - config.grid));
  return { ...config, grid, hintGrid: config.hintGrid && (Math.max(config.hintGrid, grid) as Grid) };
}

/** Says of a session's option what a rule said of the create info's member. */
function inOptionTerms(error: ValidationError, config: BackendConfig, formats: UsableFormats): ValidationError {
  const reword = (field: keyof BackendConfig, allowed = error.allowed): ValidationError =>
    new ValidationError({ field, received: config[field], allowed, vuid: error.vuid });
  const oneOf = (names: readonly string[]): string => `one that the device has (${names.join(', ') || 'none'})`;
  switch (error.field.split('.').at(-1)) {
    case 'width':
      return reword('width');
    case 'height':
      return reword('height');
    case 'outputGridSize':
      return reword('grid');
    case 'hintGridSize':
      return reword('hintGrid');
    case 'imageFormat':
      return reword('inputFormat', oneOf(formats.input));
    case 'costFormat':
      return reword('costFormat', oneOf(formats.cost));
    default:
      return reword(error.allowed.includes('COST') ? 'cost' : 'hintGrid', 'left out, as the device lacks it');
  }
}

/** Throws a ValidationError, with the VUID, if the device cannot serve these options. */
export function planSession(extension: FlowExtension, config: BackendConfig): Plan {
  const formats = usableFormats(extension);
  const inputFormat = config.inputFormat ?? formats.input[0];
  const costFormat = config.costFormat ?? formats.cost[0] ?? COST_FORMATS[0];
  const unhinted = {
    width: config.width,
    height: config.height,
    imageFormat: VULKAN_FORMATS[inputFormat],
    flowVectorFormat: formats.vector ?? vk.FORMAT_UNDEFINED,
    costFormat: config.cost ? VULKAN_FORMATS[costFormat] : vk.FORMAT_UNDEFINED,
    outputGridSize: config.grid,
    performanceLevel: PERFORMANCE_LEVELS[config.level],
    flags: (config.cost ? ENABLE_COST : 0) | extension.nativeFlags(config),
  };
  const { hintGrid: hintGridSize } = config;
  try {
    const hinted = hintGridSize && extension.check({ ...unhinted, hintGridSize, flags: unhinted.flags | ENABLE_HINT });
    const forward = extension.check(unhinted);
    checkEvenExtent('', forward.imageFormat, config);
    const needsSecondPass = config.backward && !extension.native.backward;
    const backward = needsSecondPass
      ? extension.check({ ...unhinted, flags: unhinted.flags & ENABLE_COST })
      : undefined;
    return { inputFormat, costFormat, forward, hinted, backward };
  } catch (error) {
    throw error instanceof ValidationError ? inOptionTerms(error, config, formats) : error;
  }
}
