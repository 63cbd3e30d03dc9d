// VK_NV_optical_flow call by call, on a texture that moves by (12, -5): npx tsx examples/vulkan.ts
import * as vk from 'vk-optical-flow/vulkan';

const [WIDTH, HEIGHT, GRID] = [256, 256, 4];
const GENERAL = vk.IMAGE_LAYOUT_GENERAL;

function drawFrame(shiftX: number, shiftY: number): Uint8Array {
  return Uint8Array.from({ length: WIDTH * HEIGHT }, (_, pixel) => {
    const [x, y] = [(pixel % WIDTH) - shiftX, Math.floor(pixel / WIDTH) - shiftY];
    return 128 + 60 * Math.sin(x / 9 + 3 * Math.sin(y / 23)) + 60 * Math.sin(y / 7 + 3 * Math.sin(x / 17));
  });
}

const instance = await vk.createInstance();
const physical = vk.enumeratePhysicalDevices(instance).find((gpu) => vk.getPhysicalDeviceFeatures(gpu).opticalFlow);
if (!physical) throw new Error('no device has VK_NV_optical_flow; "vk-optical-flow devices" says why');

const families = vk.getPhysicalDeviceQueueFamilyProperties(physical);
const copyFamily = families.findIndex(({ queueFlags }) => queueFlags & vk.QUEUE_TRANSFER_BIT);
const flowFamily = families.findIndex(({ queueFlags }) => queueFlags & vk.QUEUE_OPTICAL_FLOW_BIT_NV);
const device = await vk.createDevice(physical, {
  queueCreateInfos: [...new Set([copyFamily, flowFamily])].map((queueFamilyIndex) => ({ queueFamilyIndex })),
  enabledFeatures: { opticalFlow: true },
});

const session = vk.createOpticalFlowSessionNV(device, {
  width: WIDTH,
  height: HEIGHT,
  imageFormat: vk.FORMAT_R8_UNORM,
  flowVectorFormat: vk.FORMAT_R16G16_SFIXED5_NV,
  outputGridSize: vk.OPTICAL_FLOW_GRID_SIZE_4X4_BIT_NV,
  performanceLevel: vk.OPTICAL_FLOW_PERFORMANCE_LEVEL_SLOW_NV,
});

/** Creates an image for one role, and binds it to the session. */
function bindImage(bindingPoint: number, role: number, format: number, cell: number): vk.Image {
  const image = vk.createImage(device, {
    format,
    extent: { width: WIDTH / cell, height: HEIGHT / cell },
    usage: vk.IMAGE_USAGE_TRANSFER_SRC_BIT | vk.IMAGE_USAGE_TRANSFER_DST_BIT | vk.IMAGE_USAGE_SAMPLED_BIT,
    opticalFlowImageFormatInfo: { usage: role },
  });
  vk.bindOpticalFlowSessionImageNV(device, session, bindingPoint, vk.createImageView(device, { image }), GENERAL);
  return image;
}

const frames = [vk.OPTICAL_FLOW_SESSION_BINDING_POINT_INPUT_NV, vk.OPTICAL_FLOW_SESSION_BINDING_POINT_REFERENCE_NV].map(
  (point) => bindImage(point, vk.OPTICAL_FLOW_USAGE_INPUT_BIT_NV, vk.FORMAT_R8_UNORM, 1),
);
const flow = bindImage(
  vk.OPTICAL_FLOW_SESSION_BINDING_POINT_FLOW_VECTOR_NV,
  vk.OPTICAL_FLOW_USAGE_OUTPUT_BIT_NV,
  vk.FORMAT_R16G16_SFIXED5_NV,
  GRID,
);
const result = vk.createBuffer(device, { size: flow.byteLength, usage: vk.BUFFER_USAGE_TRANSFER_DST_BIT });

const semaphore = vk.createSemaphore(device);
let steps = 0;

/** Records commands, and submits them to run after those of the step before. */
function step(queueFamilyIndex: number, record: (commands: vk.CommandBuffer) => void): Promise<void> {
  const commandPool = vk.createCommandPool(device, { queueFamilyIndex });
  const [commandBuffer] = vk.allocateCommandBuffers(device, { commandPool });
  vk.beginCommandBuffer(commandBuffer);
  record(commandBuffer);
  vk.endCommandBuffer(commandBuffer);
  return vk.queueSubmit2(vk.getDeviceQueue(device, queueFamilyIndex), [
    {
      waitSemaphoreInfos: [{ semaphore, value: steps }],
      commandBufferInfos: [{ commandBuffer }],
      signalSemaphoreInfos: [{ semaphore, value: ++steps }],
    },
  ]);
}

await Promise.all([
  step(copyFamily, (commands) => {
    vk.cmdPipelineBarrier2(commands, {
      imageMemoryBarriers: [...frames, flow].map((image) => ({
        image,
        oldLayout: vk.IMAGE_LAYOUT_UNDEFINED,
        newLayout: GENERAL,
        dstStageMask: vk.PIPELINE_STAGE_2_COPY_BIT,
        dstAccessMask: vk.ACCESS_2_TRANSFER_WRITE_BIT,
      })),
    });
    [drawFrame(0, 0), drawFrame(12, -5)].forEach((pixels, index) => {
      const staging = vk.createBuffer(device, { size: pixels.length, usage: vk.BUFFER_USAGE_TRANSFER_SRC_BIT });
      vk.writeBuffer(staging, pixels);
      vk.cmdCopyBufferToImage(commands, staging, frames[index], GENERAL);
    });
  }),
  step(flowFamily, (commands) => {
    vk.cmdOpticalFlowExecuteNV(commands, session, { flags: vk.OPTICAL_FLOW_EXECUTE_DISABLE_TEMPORAL_HINTS_BIT_NV });
  }),
  step(copyFamily, (commands) => {
    vk.cmdCopyImageToBuffer(commands, flow, GENERAL, result);
    vk.cmdPipelineBarrier2(commands, {
      memoryBarriers: [
        {
          srcStageMask: vk.PIPELINE_STAGE_2_COPY_BIT,
          srcAccessMask: vk.ACCESS_2_TRANSFER_WRITE_BIT,
          dstStageMask: vk.PIPELINE_STAGE_2_HOST_BIT,
          dstAccessMask: vk.ACCESS_2_HOST_READ_BIT,
        },
      ],
    });
  }),
]);

const vectors = new Int16Array(await vk.readBuffer(result));
const centre = (HEIGHT / GRID / 2) * (WIDTH / GRID) + WIDTH / GRID / 2;
const [x, y] = vectors.subarray(centre * 2);
console.log(`raw S10.5: ${x}, ${y}; pixels: ${(x / 32).toFixed(1)}, ${(y / 32).toFixed(1)}`);

// This destroys all that was made from the instance, too.
await vk.destroyInstance(instance);
