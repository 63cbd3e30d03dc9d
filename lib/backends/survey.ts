import { VulkanError } from '../errors.js';
import * as vk from '../vulkan/index.js';
import { findArmExtension } from './arm/extension.js';
import { explainHiddenGpu, explainNoExtension, explainNoVulkan } from './diagnosis.js';
import { driverFault, type FlowExtension, type Obstacle } from './gpu/extension.js';
import { usableFormats } from './gpu/plan.js';
import { SharedDevice } from './gpu/shared-device.js';
import { type HostFacts, readHostFacts } from './host.js';
import { findNvidiaExtension } from './nvidia/extension.js';

/** An extension that reports all that is needed. Only creating its device can still show otherwise. */
export interface Offer {
  readonly extension: FlowExtension;
  readonly sharedDevice: SharedDevice;
}

/** One of Vulkan's devices. */
export interface Gpu {
  readonly index: number;
  readonly properties: vk.PhysicalDeviceProperties;
  readonly offers: readonly Offer[];
  /** Why there is no offer. */
  readonly obstacle?: Obstacle;
}

/** What Vulkan has on this machine. */
export interface Survey {
  readonly host: HostFacts;
  readonly instance?: vk.Instance;
  readonly gpus: readonly Gpu[];
  /** Why there is no device, or why a GPU that the machine has is missing. */
  readonly obstacle?: Obstacle;
  /** A failure of the driver's that may not happen again. */
  readonly failure?: VulkanError;
}

const EXTENSION_FINDERS: Readonly<Record<string, (physical: vk.PhysicalDevice) => FlowExtension | Obstacle>> = {
  VK_NV_optical_flow: findNvidiaExtension,
  VK_ARM_data_graph_optical_flow: findArmExtension,
};

const ABSENCE_RESULTS = [
  'VK_ERROR_INITIALIZATION_FAILED',
  'VK_ERROR_INCOMPATIBLE_DRIVER',
  'VK_ERROR_EXTENSION_NOT_PRESENT',
  'VK_ERROR_FEATURE_NOT_PRESENT',
  'VK_ERROR_LAYER_NOT_PRESENT',
];

/** Whether an error from creating an instance or a device says that there is none to be had, not that a try failed. */
export function meansAbsence(error: VulkanError): boolean {
  return ABSENCE_RESULTS.includes(error.result);
}

function vetted(found: FlowExtension | Obstacle): FlowExtension | Obstacle {
  if ('reason' in found) return found;
  if (found.capabilities.limits.supportedOutputGridSizes === 0) {
    return driverFault('it lists the optical-flow extension, but supports no grid size');
  }
  const { input, vector } = usableFormats(found);
  return input.length > 0 && vector !== undefined
    ? found
    : driverFault('it lists no usable format for frames or for vectors');
}

function inspect(host: HostFacts, physical: vk.PhysicalDevice, index: number): Gpu {
  const properties = vk.getPhysicalDeviceProperties(physical);
  const extensions = vk.getPhysicalDeviceFeatures(physical).synchronization2
    ? vk.enumerateDeviceExtensionProperties(physical)
    : [];
  const found = Object.entries(EXTENSION_FINDERS).flatMap(([name, find]) =>
    extensions.includes(name) ? vetted(find(physical)) : [],
  );
  const offers = found.flatMap((extension) =>
    'reason' in extension ? [] : { extension, sharedDevice: new SharedDevice(physical, extension) },
  );
  if (offers.length > 0) return { index, properties, offers };
  return {
    index,
    properties,
    offers,
    obstacle: found.find((item) => 'reason' in item) ?? explainNoExtension(host, properties),
  };
}

async function takeSurvey(): Promise<Survey> {
  const host = readHostFacts();
  let instance: vk.Instance | undefined;
  let physicalDevices: vk.PhysicalDevice[] | undefined;
  try {
    instance = await vk.createInstance({ shared: true });
    physicalDevices = vk.enumeratePhysicalDevices(instance);
    const gpus = physicalDevices.map((physical, index) => inspect(host, physical, index));
    const obstacle =
      gpus.length > 0
        ? explainHiddenGpu(
            host,
            gpus.map((gpu) => gpu.properties),
          )
        : explainNoVulkan(host);
    return { host, instance, gpus, obstacle };
  } catch (error) {
    if (instance) await vk.destroyInstance(instance);
    if (!(error instanceof VulkanError)) throw error;
    if (!physicalDevices && meansAbsence(error)) return { host, gpus: [], obstacle: explainNoVulkan(host, error) };
    return { host, gpus: [], obstacle: driverFault(error.message), failure: error };
  }
}

let current: Promise<Survey> | undefined;

/** Surveys once, and keeps the instance: drivers are slow to load, and do not all survive being reloaded. */
export function survey(): Promise<Survey> {
  if (current) return current;
  const taking = takeSurvey();
  const forget = (): void => {
    if (current === taking) current = undefined;
  };
  current = taking;
  taking.then(({ instance }) => instance ?? forget(), forget);
  return taking;
}

/** Each closes the sessions that a layer above keeps for later, which would hold on to their devices. */
export const idleSessionClosers = new Set<() => Promise<unknown>>();

/** Destroys the devices that no session has and, if that is all of them, the instance. The next survey starts afresh. */
export async function dropIdleGpus(): Promise<void> {
  await Promise.all([...idleSessionClosers].map((close) => close()));
  const { instance, gpus = [] } = (await current) ?? {};
  const gone = await Promise.all(
    gpus.flatMap(({ offers }) => offers.map(({ sharedDevice }) => sharedDevice.dropIfIdle())),
  );
  if (!instance || gone.includes(false)) return;
  current = undefined;
  await vk.destroyInstance(instance);
}
