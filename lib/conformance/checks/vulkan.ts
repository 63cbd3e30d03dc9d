// VK_NV_optical_flow through the wrappers alone: the recipe that is known to work, and what nobody has published.
import { LAYOUT, recordAfterDownload, recordFirstUse } from '../../backends/gpu/barriers.js';
import { Scope } from '../../backends/gpu/scope.js';
import type { OpenDevice, SharedDevice } from '../../backends/gpu/shared-device.js';
import { survey } from '../../backends/survey.js';
import { cellCount, FlowField } from '../../field/flow-field.js';
import * as vk from '../../vulkan/index.js';
import { atLeast, type Check, demand, type Outcome, type Target, usualGrid } from '../check.js';
import { demandMotion, showsMotion } from '../measure.js';
import { scenePair } from '../scenes.js';

const MOTION = { x: 12, y: -5 };

/** One pair's images and session, run a step at a time with a full wait after each. */
class BarePair {
  readonly #frames: vk.ImageView[];
  readonly #output: vk.ImageView;
  readonly #images: vk.Image[] = [];
  readonly #session: vk.OpticalFlowSessionNV;
  readonly #semaphore: vk.Semaphore;
  #steps = 0;

  constructor(
    private readonly scope: Scope,
    private readonly queues: OpenDevice,
    private readonly target: Target,
  ) {
    const [imageFormat, flowVectorFormat] = [vk.FORMAT_R8_UNORM, vk.FORMAT_R16G16_SFIXED5_NV];
    this.#frames = [0, 1].map(() => this.#view(imageFormat, this.#size, vk.OPTICAL_FLOW_USAGE_INPUT_BIT_NV));
    this.#output = this.#view(flowVectorFormat, this.#cells, vk.OPTICAL_FLOW_USAGE_OUTPUT_BIT_NV);
    const createInfo = { ...this.#size, imageFormat, flowVectorFormat, outputGridSize: usualGrid(target) };
    const performanceLevel = vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_MEDIUM_NV;
    const session = vk.createOpticalFlowSessionNV(scope.device, { ...createInfo, performanceLevel });
    this.#session = scope.own(session, vk.destroyOpticalFlowSessionNV);
    this.#semaphore = scope.own(vk.createSemaphore(scope.device), vk.destroySemaphore);
  }

  get #size(): vk.Extent2D {
    return atLeast(this.target, 384, 288);
  }

  get #cells(): vk.Extent2D {
    const grid = usualGrid(this.target);
    return { width: cellCount(this.#size.width, grid), height: cellCount(this.#size.height, grid) };
  }

  #view(format: number, extent: vk.Extent2D, role: number): vk.ImageView {
    const usage = vk.IMAGE_USAGE_SAMPLED_BIT | vk.IMAGE_USAGE_TRANSFER_SRC_BIT | vk.IMAGE_USAGE_TRANSFER_DST_BIT;
    const image = this.scope.image({ format, extent, usage, opticalFlowImageFormatInfo: { usage: role } });
    this.#images.push(image);
    return this.scope.own(vk.createImageView(this.scope.device, { image }), vk.destroyImageView);
  }

  /** Each step waits for the one before through a semaphore, as in NVIDIA's own code. */
  #run(queue: vk.Queue, record: (commands: vk.CommandBuffer) => void): Promise<void> {
    const semaphore = this.#semaphore;
    const submitInfo = {
      waitSemaphoreInfos: [{ semaphore, value: this.#steps }],
      commandBufferInfos: [{ commandBuffer: this.scope.recorded(queue, record) }],
      signalSemaphoreInfos: [{ semaphore, value: ++this.#steps }],
    };
    return vk.queueSubmit2(queue, [submitInfo], { timeout: this.target.timeout });
  }

  upload(queue: vk.Queue): Promise<void> {
    return this.#run(queue, (commands) => {
      recordFirstUse(commands, this.#images);
      for (const [index, { data }] of scenePair({ ...this.#size, motion: MOTION }).entries()) {
        const staging = this.scope.buffer(this.#images[index], vk.BUFFER_USAGE_TRANSFER_SRC_BIT);
        vk.writeBuffer(staging, data);
        vk.cmdCopyBufferToImage(commands, staging, this.#images[index], LAYOUT);
      }
    });
  }

  /** Binds frame `from` as the input and the other as the reference, and decodes the raw S10.5 vectors. */
  async compute(from: 0 | 1): Promise<FlowField> {
    const bind = (point: number, view: vk.ImageView): void =>
      vk.bindOpticalFlowSessionImageNV(this.scope.device, this.#session, point, view, LAYOUT);
    bind(vk.OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV, this.#frames[from]);
    bind(vk.OPTICAL_FLOW_SESSION_BINDING_POINT_REFERENCE_NV, this.#frames[1 - from]);
    bind(vk.OPTICAL_FLOW_SESSION_BINDING_POINT_FLOW_VECTOR_NV, this.#output);
    const flags = vk.OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV;
    await this.#run(this.queues.flow, (commands) => vk.cmdOpticalFlowExecuteNV(commands, this.#session, { flags }));
    const image = this.#images[2];
    const readBack = this.scope.buffer(image, vk.BUFFER_USAGE_TRANSFER_DST_BIT);
    await this.#run(this.queues.download, (commands) => {
      vk.cmdCopyImageToBuffer(commands, image, LAYOUT, readBack);
      recordAfterDownload(commands);
    });
    const vectors = Float32Array.from(new Int16Array(await vk.readBuffer(readBack)), (raw) => raw / 32);
    return new FlowField({ ...this.#cells, grid: usualGrid(this.target), vectors });
  }
}

async function findGpu({ device }: Target): Promise<{ physical: vk.PhysicalDevice; sharedDevice: SharedDevice }> {
  const { instance, gpus } = await survey();
  demand(instance && device !== undefined, 'the device is gone');
  return { physical: vk.enumeratePhysicalDevices(instance)[device], sharedDevice: gpus[device].offers[0].sharedDevice };
}

async function withPair<T>(target: Target, use: (pair: BarePair, queues: OpenDevice) => Promise<T>): Promise<T> {
  const reference = await (await findGpu(target)).sharedDevice.acquire();
  const scope = new Scope(reference.device);
  try {
    return await use(new BarePair(scope, reference, target), reference);
  } finally {
    scope.destroy();
    reference.release();
  }
}

async function vectorFormatFeatures(target: Target): Promise<Outcome> {
  const { physical } = await findGpu(target);
  const { optimalTilingFeatures } = vk.getPhysicalDeviceFormatProperties(physical, vk.FORMAT_R16G16_SFIXED5_NV);
  return {
    status: 'note',
    detail: `R16G16_SFIXED5_NV has optimal-tiling features 0x${optimalTilingFeatures.toString(16)}`,
  };
}

function rawVectors(target: Target): Promise<string> {
  return withPair(target, async (pair, { upload }) => {
    await pair.upload(upload);
    return demandMotion(await pair.compute(0), MOTION);
  });
}

function rebinding(target: Target): Promise<string> {
  return withPair(target, async (pair, { upload }) => {
    await pair.upload(upload);
    await pair.compute(0);
    return demandMotion(await pair.compute(1), { x: -MOTION.x, y: -MOTION.y });
  });
}

/** The spec allows it, but sessions do not rely on it, so a wrong result is only a note. */
function uploadOnFlowQueue(target: Target): Promise<Outcome> {
  return withPair(target, async (pair, { flow }) => {
    await pair.upload(flow);
    const { found, detail } = showsMotion(await pair.compute(0), MOTION);
    return { status: found ? 'pass' : 'note', detail };
  });
}

/** The raw calls, on a device that has NVIDIA's extension. */
export function vulkanChecks(target: Target): Check[] {
  if (target.backend !== 'nvidia') return [];
  const features = { name: 'vulkan/vector-format', run: () => vectorFormatFeatures(target) };
  if (!target.inputFormats.includes('gray')) return [features];
  return [
    { name: 'vulkan/raw-vectors', run: () => rawVectors(target) },
    features,
    { name: 'vulkan/rebind-when-idle', run: () => rebinding(target) },
    { name: 'vulkan/upload-on-flow-queue', run: () => uploadOnFlowQueue(target) },
  ];
}
