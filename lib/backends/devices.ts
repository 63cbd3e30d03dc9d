import { VulkanError } from '../errors.js';
import { GRIDS, type Grid } from '../field/flow-field.js';
import { MAX_FRAME_PIXELS, MAX_FRAME_SIDE } from '../field/frame.js';
import { nameOf } from '../vulkan/checks.js';
import { ROLES, type Role } from '../vulkan/flow-create-info.js';
import { VkFormat } from '../vulkan/generated/enumerations.js';
import { type BackendName, COST_FORMATS, type CostFormat, INPUT_FORMATS, type InputFormat } from './backend.js';
import { cpuDeviceName } from './cpu.js';
import { driverVersionText, explainNoDevice, versionText } from './diagnosis.js';
import type { FlowExtension } from './gpu/extension.js';
import { usableFormats, usableGrids } from './gpu/plan.js';
import type { HostFacts } from './host.js';
import { type Gpu, survey } from './survey.js';

/** What a session on a device may ask for. Backward flow, global flow and regions work on every device. */
export interface DeviceLimits {
  /** The least frame width. */
  minWidth: number;
  /** The least frame height. */
  minHeight: number;
  /** The greatest frame width. */
  maxWidth: number;
  /** The greatest frame height. */
  maxHeight: number;
  /** The greatest width × height. */
  maxPixels: number;
  /** The values of `grid`. */
  grids: Grid[];
  /** The values of `hintGrid`; none if the device takes no hints. On ARM, it must also equal `grid`. */
  hintGrids: Grid[];
  /** The values of `inputFormat`, the default first. */
  inputFormats: InputFormat[];
  /** The values of `costFormat`, the default first; none if the device gives no cost. */
  costFormats: CostFormat[];
  /** Whether the device computes backward flow in the same pass. */
  nativeBackward: boolean;
  /** Whether the device computes global flow itself. */
  nativeGlobalFlow: boolean;
  /** How many regions the device takes. With 0, regions only mask the result. */
  nativeRegions: number;
}

/** A GPU, the CPU, or, under the name `Vulkan`, the reason why a GPU is missing from the list. */
export interface DeviceInfo {
  /** The device's name. */
  name: string;
  /** Whether a session can run on it. */
  usable: boolean;
  /** The back end that runs on it, if it is usable. */
  backend?: BackendName;
  /** A Vulkan device's number, for the `device` option. */
  index?: number;
  /** A Vulkan device's PCI vendor. */
  vendorId?: number;
  /** A Vulkan device's PCI id. */
  deviceId?: number;
  /** A Vulkan device's driver, and the Vulkan version that it offers. */
  driver?: { name: string; version: string; apiVersion: string };
  /** Present if it is usable. */
  limits?: DeviceLimits;
  /** The Vulkan formats that a usable GPU lists for each role, in the driver's order. */
  formats?: Partial<Record<Role, string[]>>;
  /** Why it is not usable. */
  reason?: string;
  /** What to do about that. */
  remedy?: string;
}

function describeExtension(extension: FlowExtension): Pick<DeviceInfo, 'backend' | 'limits' | 'formats'> {
  const { capabilities, native } = extension;
  const { limits } = capabilities;
  const { input, cost } = usableFormats(extension);
  const has = {
    input: true,
    output: true,
    hint: limits.hintSupported,
    cost: limits.costSupported,
    globalFlow: native.globalFlow,
  };
  const roles = (Object.keys(ROLES) as Role[]).filter((role) => has[role]);
  return {
    backend: extension.backend,
    limits: {
      minWidth: limits.minWidth,
      minHeight: limits.minHeight,
      maxWidth: Math.min(limits.maxWidth, MAX_FRAME_SIDE),
      maxHeight: Math.min(limits.maxHeight, MAX_FRAME_SIDE),
      maxPixels: Math.min(limits.maxWidth * limits.maxHeight, MAX_FRAME_PIXELS),
      grids: usableGrids(extension),
      hintGrids: GRIDS.filter((grid) => limits.hintSupported && limits.supportedHintGridSizes & grid),
      inputFormats: input,
      costFormats: cost,
      nativeBackward: native.backward,
      nativeGlobalFlow: native.globalFlow,
      nativeRegions: native.maxRegions,
    },
    formats: Object.fromEntries(
      roles.map((role) => [role, capabilities.formats(ROLES[role]).map((format) => nameOf(VkFormat, format))]),
    ),
  };
}

async function describeGpu(
  host: HostFacts,
  { index, properties, offers: [offer], obstacle }: Gpu,
): Promise<DeviceInfo> {
  const identity = {
    name: properties.deviceName,
    index,
    vendorId: properties.vendorID,
    deviceId: properties.deviceID,
    driver: {
      name: properties.driverName,
      version: driverVersionText(properties),
      apiVersion: versionText(properties.apiVersion),
    },
  };
  if (!offer) return { ...identity, usable: false, ...obstacle };
  try {
    // A driver may list the extension and still fail to create a device with it.
    (await offer.sharedDevice.acquire()).release();
    return { ...identity, usable: true, ...describeExtension(offer.extension) };
  } catch (error) {
    if (!(error instanceof VulkanError)) throw error;
    return { ...identity, usable: false, ...explainNoDevice(host, properties, error) };
  }
}

function describeCpu(): DeviceInfo {
  const limits: DeviceLimits = {
    minWidth: 1,
    minHeight: 1,
    maxWidth: MAX_FRAME_SIDE,
    maxHeight: MAX_FRAME_SIDE,
    maxPixels: MAX_FRAME_PIXELS,
    grids: [...GRIDS],
    hintGrids: [...GRIDS],
    inputFormats: [...INPUT_FORMATS],
    costFormats: [...COST_FORMATS],
    nativeBackward: true,
    nativeGlobalFlow: false,
    nativeRegions: 0,
  };
  return { name: cpuDeviceName(), usable: true, backend: 'cpu', limits };
}

/** Every Vulkan device in the loader's order, then the CPU: each with its limits, or why it cannot serve. */
export async function listDevices(): Promise<DeviceInfo[]> {
  const { host, gpus, obstacle } = await survey();
  const described = await Promise.all(gpus.map((gpu) => describeGpu(host, gpu)));
  const missing = obstacle ? [{ name: 'Vulkan', usable: false, ...obstacle }] : [];
  return [...described, ...missing, describeCpu()];
}
