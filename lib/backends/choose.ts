import { type DeviceProblem, NoDeviceError, ValidationError, VulkanError } from '../errors.js';
import { PHYSICAL_DEVICE_TYPE_DISCRETE_GPU } from '../vulkan/index.js';
import type { Backend, BackendChoice, BackendConfig } from './backend.js';
import { openCpuBackend } from './cpu.js';
import { explainNoDevice } from './diagnosis.js';
import type { Obstacle } from './gpu/engine.js';
import { openGpuBackend } from './gpu/gpu-backend.js';
import { planSession } from './gpu/plan.js';
import { hasOnlySoftwareVulkan, readHostFacts } from './host.js';
import { type Gpu, meansAbsence, type Survey, survey } from './survey.js';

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

function candidates({ gpus }: Survey, device?: number | string): Gpu[] {
  const matches = ({ index, properties }: Gpu): boolean =>
    typeof device === 'string'
      ? properties.deviceName.toLowerCase().includes(device.toLowerCase())
      : index === (device ?? index);
  const isDiscrete = (gpu: Gpu): number => Number(gpu.properties.deviceType === PHYSICAL_DEVICE_TYPE_DISCRETE_GPU);
  return gpus.filter(matches).sort((a, b) => isDiscrete(b) - isDiscrete(a));
}

async function tryGpu(
  { host }: Survey,
  gpu: Gpu,
  choice: BackendChoice,
  config: BackendConfig,
): Promise<Backend | Refusal> {
  const offer = gpu.offers.find(({ engine }) => choice === 'auto' || choice === 'gpu' || choice === engine.backend);
  if (!offer) {
    const other = gpu.offers[0]?.engine.backend;
    return gpu.obstacle ?? { reason: `it serves the ${other} back end only`, remedy: `Ask for ${other}, gpu or auto.` };
  }
  const { engine, sharedDevice } = offer;
  let creatingDevice = false;
  try {
    const plan = planSession(engine, config);
    creatingDevice = true;
    const lease = await sharedDevice.lease();
    creatingDevice = false;
    return await openGpuBackend({ device: gpu.properties.deviceName, engine, lease, plan, config });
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
  const skipped = reasonToSkipVulkan(wish);
  if (skipped !== undefined) return { backend: openCpuBackend(config), reason: skipped, config };

  const { choice, source, device } = wish;
  const found = await survey();
  const problems: DeviceProblem[] = found.obstacle ? [{ device: 'Vulkan', ...found.obstacle }] : [];
  let firstError: Error | undefined = found.failure;
  const gpus = candidates(found, device);
  if (device !== undefined && gpus.length === 0 && found.gpus.length > 0) problems.push(noSuchDevice(found, device));
  for (const gpu of gpus) {
    const outcome = await tryGpu(found, gpu, choice, config);
    if ('compute' in outcome) {
      return {
        backend: outcome,
        config,
        reason: choice === 'auto' ? 'the hardware can serve this request' : `${source} is ${choice}`,
      };
    }
    problems.push({ device: gpu.properties.deviceName, reason: outcome.reason, remedy: outcome.remedy });
    firstError ??= outcome.error;
  }
  if (choice !== 'auto' || device !== undefined)
    throw firstError ?? new NoDeviceError(choice === 'auto' ? 'gpu' : choice, problems);
  const reasons = problems.map((problem) => `${problem.device}: ${problem.reason}`).join('; ');
  return { backend: openCpuBackend(config), reason: `no GPU can serve (${reasons})`, config };
}
