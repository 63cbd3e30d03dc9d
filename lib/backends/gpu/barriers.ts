import * as vk from '../../vulkan/index.js';
import type { FlowExtension } from './extension.js';

/** Every image stays in this layout, as in NVIDIA's own sample. */
export const LAYOUT = vk.IMAGE_LAYOUT_GENERAL;

const COPY = vk.PIPELINE_STAGE_2_COPY_BIT;
const COPY_READ = vk.ACCESS_2_TRANSFER_READ_BIT;
const COPY_WRITE = vk.ACCESS_2_TRANSFER_WRITE_BIT;

function barrier(commands: vk.CommandBuffer, masks: Required<vk.MemoryBarrier2>): void {
  vk.cmdPipelineBarrier2(commands, { memoryBarriers: [masks] });
}

/** Brings new images into their layout. */
export function recordFirstUse(commands: vk.CommandBuffer, images: readonly vk.Image[]): void {
  vk.cmdPipelineBarrier2(commands, {
    imageMemoryBarriers: images.map((image) => ({
      image,
      oldLayout: vk.IMAGE_LAYOUT_UNDEFINED,
      newLayout: LAYOUT,
      dstStageMask: vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
      dstAccessMask: vk.ACCESS_2_MEMORY_READ_BIT | vk.ACCESS_2_MEMORY_WRITE_BIT,
    })),
  });
}

/** Orders the copies into the bound images after the uploads, and any flow work, before them on the same queue. */
export function recordBeforeLoad(commands: vk.CommandBuffer, flowOnThisQueue?: FlowExtension): void {
  barrier(commands, {
    srcStageMask: COPY | (flowOnThisQueue?.stage ?? 0n),
    srcAccessMask: COPY_WRITE,
    dstStageMask: COPY,
    dstAccessMask: COPY_READ | COPY_WRITE,
  });
}

/** Orders the engine's work after the copies and the engine's work before it on the same queue. */
export function recordBeforeFlow(commands: vk.CommandBuffer, { stage, readAccess, writeAccess }: FlowExtension): void {
  barrier(commands, {
    srcStageMask: COPY | stage,
    srcAccessMask: COPY_WRITE | writeAccess,
    dstStageMask: stage,
    dstAccessMask: readAccess | writeAccess,
  });
}

/** Shows the engine's results to the copies after it on the same queue. */
export function recordAfterFlow(commands: vk.CommandBuffer, { stage, writeAccess }: FlowExtension): void {
  barrier(commands, { srcStageMask: stage, srcAccessMask: writeAccess, dstStageMask: COPY, dstAccessMask: COPY_READ });
}

/** Shows stored results to a download after them on the same queue. */
export function recordBeforeDownload(commands: vk.CommandBuffer): void {
  barrier(commands, { srcStageMask: COPY, srcAccessMask: COPY_WRITE, dstStageMask: COPY, dstAccessMask: COPY_READ });
}

/** Shows downloaded results to the host. */
export function recordAfterDownload(commands: vk.CommandBuffer): void {
  barrier(commands, {
    srcStageMask: COPY,
    srcAccessMask: COPY_WRITE,
    dstStageMask: vk.PIPELINE_STAGE_2_HOST_BIT,
    dstAccessMask: vk.ACCESS_2_HOST_READ_BIT,
  });
}
