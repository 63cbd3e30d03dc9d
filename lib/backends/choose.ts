import { type DeviceProblem, NoDeviceError, ValidationError, VulkanError } from '../errors.js';
import { PHYSICAL_DEVICE_TYPE_DISCRETE_GPU } from '../vulkan/index.js';
import type { Backend, BackendChoice, BackendConfig } from './backend.js';
import { openCpuBackend } from './cpu.js';
import { explainNoDevice } from './diagnosis.js';
import { type CopyQueue, readCopyQueue } from './gpu/copy-queue.js';
import type { Obstacle } from './gpu/extension.js';
import { openGpuBackend } from './gpu/gpu-backend.js';
import { planSession, usableGrids, withNearestGrid } from './gpu/plan.js';
import { hasOnlySoftwareVulkan, readHostFacts } from './host.js';
import { type Gpu, meansAbsence, type Offer, type Survey, survey } from './survey.js';

/** Which back end and device a session asks for. */
export interface BackendWish {
  readonly choice: BackendChoice;
  /** Where the choice came from, for messages. */
  readonly source: string;
  readonly device?: number | string;
  /** Whether the caller left the grid to us. */
  readonly gridIsDefault?: boolean;
}

/** An open back end, and why it was the one. */
export interface ChosenBackend {
  readonly backend: Backend;
  readonly reason: string;
  /** The configuration that the back end serves. */
  readonly config: BackendConfig;
}

/** Why a GPU did not serve. With `error`, the GPU is usable, but this request or this try failed. */
interface Refusal extends Obstacle {
  readonly error?: Error;
}

function offerFor({ offers }: Gpu, choice: BackendChoice): Offer | undefined {
  return offers.find(({ extension }) => choice === 'auto' || choice === 'gpu' || choice === extension.backend);
}

/** `auto` keeps the default grid, as the CPU can always give it. */
function takesNearestGrid({ choice, gridIsDefault = false }: BackendWish): boolean {
  return gridIsDefault && choice !== 'auto';
}

/** The GPUs to try, best first: those that need no other grid, and among equals the discrete ones. */
function candidates({ gpus }: Survey, wish: BackendWish, config: BackendConfig): Gpu[] {
  const { choice, device } = wish;
  const matches = ({ index, properties }: Gpu): boolean =>
    typeof device === 'string'
      ? properties.deviceName.toLowerCase().includes(device.toLowerCase())
      : index === (device ?? index);
  const changesGrid = (gpu: Gpu): number => {
    const offer = takesNearestGrid(wish) ? offerFor(gpu, choice) : undefined;
    return Number(offer !== undefined && !usableGrids(offer.extension).includes(config.grid));
  };
  const isDiscrete = (gpu: Gpu): number => Number(gpu.properties.deviceType === PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
  return gpus.filter(matches).sort((a, b) => changesGrid(a) - changesGrid(b) || isDiscrete(b) - isDiscrete(a));
}

async function tryGpu(
  { host }: Survey,
  gpu: Gpu,
  wish: BackendWish,
  asked: BackendConfig,
  copyQueue: CopyQueue,
): Promise<ChosenBackend | Refusal> {
  const { choice, source } = wish;
  const offer = offerFor(gpu, choice);
  if (!offer) {
    const other = gpu.offers[0]?.extension.backend;
    return gpu.obstacle ?? { reason: `it serves the ${other} back end only`, remedy: `Ask for ${other}, gpu or auto.` };
  }
  const { extension, sharedDevice } = offer;
  const config = takesNearestGrid(wish) ? withNearestGrid(extension, asked) : asked;
  let creatingDevice = false;
  try {
    const plan = planSession(extension, config);
    creatingDevice = true;
    const reference = await sharedDevice.acquire();
    creatingDevice = false;
    const { deviceName } = gpu.properties;
    const backend = await openGpuBackend({ deviceName, extension, reference, copyQueue, plan, config });
    const reason = choice === 'auto' ? 'the hardware can serve this request' : `${source} is ${choice}`;
    return { backend, config, reason };
  } catch (error) {
    if (error instanceof VulkanError && creatingDevice && meansAbsence(error))
      return explainNoDevice(host, gpu.properties, error);
    if (error instanceof VulkanError || error instanceof ValidationError)
      return { reason: error.message, remedy: '', error };
    throw error;
  }
}

function noSuchDevice({ gpus }: Survey, device: number | string): DeviceProblem {
  const known = gpus.map(({ index, properties }) => `${index} (${properties.deviceName})`).join(', ');
  return { device: JSON.stringify(device), reason: 'there is no such device', remedy: `Choose from ${known}.` };
}

/** Why the CPU serves, if that is clear without loading any Vulkan driver. */
function reasonToSkipVulkan({ choice, source, device }: BackendWish): string | undefined {
  if (choice === 'cpu') return `${source} is cpu`;
  const mayFallBack = choice === 'auto' && device === undefined;
  return mayFallBack && hasOnlySoftwareVulkan(readHostFacts())
    ? 'no GPU can serve (this machine shows none)'
    : undefined;
}

/** Starts loading the drivers that {@link chooseBackend} will need. A failure shows again there. */
export function prepareToChoose(wish: BackendWish): void {
  if (reasonToSkipVulkan(wish) === undefined) survey().catch(() => {});
}

/** Opens the back end that a session asks for. Only `auto` with no device named falls back to the CPU. */
export async function chooseBackend(wish: BackendWish, config: BackendConfig): Promise<ChosenBackend> {
  const copyQueue = readCopyQueue();
  const skipped = reasonToSkipVulkan(wish);
  if (skipped !== undefined) return { backend: openCpuBackend(config), reason: skipped, config };

  const { choice, device } = wish;
  const found = await survey();
  const problems: DeviceProblem[] = found.obstacle ? [{ device: 'Vulkan', ...found.obstacle }] : [];
  let firstError: Error | undefined = found.failure;
  const gpus = candidates(found, wish, config);
  if (device !== undefined && gpus.length === 0 && found.gpus.length > 0) problems.push(noSuchDevice(found, device));
  for (const gpu of gpus) {
    const outcome = await tryGpu(found, gpu, wish, config, copyQueue);
    if ('backend' in outcome) return outcome;
    problems.push({ device: gpu.properties.deviceName, reason: outcome.reason, remedy: outcome.remedy });
    firstError ??= outcome.error;
  }
  if (choice !== 'auto' || device !== undefined)
    throw firstError ?? new NoDeviceError(choice === 'auto' ? 'gpu' : choice, problems);
  const reasons = problems.map((problem) => `${problem.device}: ${problem.reason}`).join('; ');
  return { backend: openCpuBackend(config), reason: `no GPU can serve (${reasons})`, config };
}
