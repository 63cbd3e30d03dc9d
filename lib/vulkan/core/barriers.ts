import { vulkanAddon } from '../../addon/vulkan.js';
import { expectArray } from '../../expect.js';
import { checkFlags64, checkStruct, implicitVuid, nameOf, otherVuid, refuse } from '../checks.js';
import * as vk from '../generated/constants.js';
import { VkAccessFlagBits2, VkPipelineStageFlagBits2 } from '../generated/enumerations.js';
import { Buffer } from './buffers.js';
import { type CommandBuffer, checkRecording } from './command-buffers.js';
import { COPY_QUEUE_FLAGS } from './device.js';
import { checkHandle, checkOwner } from './handle.js';
import { Image } from './images.js';
import { checkLayout } from './layouts.js';
import { checkStageMask } from './stages.js';

/** `VkMemoryBarrier2`. A mask that is left out is none. */
export interface MemoryBarrier2 {
  srcStageMask?: bigint;
  srcAccessMask?: bigint;
  dstStageMask?: bigint;
  dstAccessMask?: bigint;
}

/** `VkBufferMemoryBarrier2` over a whole buffer. */
export interface BufferMemoryBarrier2 extends MemoryBarrier2 {
  buffer: Buffer;
}

/** `VkImageMemoryBarrier2` over a whole image. */
export interface ImageMemoryBarrier2 extends MemoryBarrier2 {
  image: Image;
  oldLayout: number;
  newLayout: number;
}

/** `VkDependencyInfo`. */
export interface DependencyInfo {
  memoryBarriers?: readonly MemoryBarrier2[];
  bufferMemoryBarriers?: readonly BufferMemoryBarrier2[];
  imageMemoryBarriers?: readonly ImageMemoryBarrier2[];
}

type Masks = Required<MemoryBarrier2>;

const COMMAND = 'vkCmdPipelineBarrier2';
const MASKS = ['srcStageMask', 'srcAccessMask', 'dstStageMask', 'dstAccessMask'] as const;
const TRANSFER_STAGES =
  vk.PIPELINE_STAGE_2_COPY_BIT | vk.PIPELINE_STAGE_2_ALL_TRANSFER_BIT | vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT;

/** Each access, the stages that perform it, and the number of the rule that says so. */
const STAGES_BY_ACCESS: readonly (readonly [access: bigint, stages: bigint, rule?: string])[] = [
  [vk.ACCESS_2_OPTICAL_FLOW_READ_BIT_NV, vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV, '07455'],
  [vk.ACCESS_2_OPTICAL_FLOW_WRITE_BIT_NV, vk.PIPELINE_STAGE_2_OPTICAL_FLOW_BIT_NV, '07456'],
  [vk.ACCESS_2_TRANSFER_READ_BIT, TRANSFER_STAGES, '03914'],
  [vk.ACCESS_2_TRANSFER_WRITE_BIT, TRANSFER_STAGES, '03915'],
  [vk.ACCESS_2_HOST_READ_BIT, vk.PIPELINE_STAGE_2_HOST_BIT, '03916'],
  [vk.ACCESS_2_HOST_WRITE_BIT, vk.PIPELINE_STAGE_2_HOST_BIT, '03917'],
  [vk.ACCESS_2_DATA_GRAPH_READ_BIT_ARM, vk.PIPELINE_STAGE_2_DATA_GRAPH_BIT_ARM],
  [vk.ACCESS_2_DATA_GRAPH_WRITE_BIT_ARM, vk.PIPELINE_STAGE_2_DATA_GRAPH_BIT_ARM],
];

const FAMILY_RULES = {
  src: otherVuid('VUID-vkCmdPipelineBarrier2-srcStageMask-03849'),
  dst: otherVuid('VUID-vkCmdPipelineBarrier2-dstStageMask-03850'),
};

function checkMasks(commands: CommandBuffer, field: string, struct: string, barrier: MemoryBarrier2): Masks {
  const masks = {} as Masks;
  for (const side of ['src', 'dst'] as const) {
    const [stageMember, accessMember] = [`${side}StageMask`, `${side}AccessMask`] as const;
    const context = { device: commands.pool.device, family: commands.pool.family, struct, vuid: FAMILY_RULES[side] };
    const stageMask = checkStageMask(field, stageMember, barrier[stageMember] ?? 0n, context);
    const accessField = `${field}.${accessMember}`;
    const accessMask = checkFlags64(
      accessField,
      barrier[accessMember] ?? 0n,
      VkAccessFlagBits2,
      implicitVuid(struct, accessMember),
    );
    for (const [access, stages, rule] of STAGES_BY_ACCESS) {
      if (!(accessMask & access) || stageMask & stages) continue;
      const names = Object.entries(VkPipelineStageFlagBits2).flatMap(([name, bit]) => (bit & stages ? name : []));
      const allowed = `without ${nameOf(VkAccessFlagBits2, access)} unless ${stageMember} has ${names.join(' or ')}`;
      refuse(accessField, accessMask, allowed, rule ? implicitVuid(struct, accessMember, rule) : undefined);
    }
    masks[stageMember] = stageMask;
    masks[accessMember] = accessMask;
  }
  return masks;
}

function checkBufferBarrier(
  commands: CommandBuffer,
  field: string,
  given: BufferMemoryBarrier2,
): Required<BufferMemoryBarrier2> {
  const struct = 'VkBufferMemoryBarrier2';
  const barrier = checkStruct(field, given, [...MASKS, 'buffer']);
  const buffer = checkHandle(`${field}.buffer`, barrier.buffer, Buffer, implicitVuid(struct, 'buffer'));
  checkOwner(`${field}.buffer`, buffer, commands.pool.device);
  return { ...checkMasks(commands, field, struct, barrier), buffer };
}

function checkImageBarrier(
  commands: CommandBuffer,
  field: string,
  given: ImageMemoryBarrier2,
): Required<ImageMemoryBarrier2> {
  const struct = 'VkImageMemoryBarrier2';
  const barrier = checkStruct(field, given, [...MASKS, 'image', 'oldLayout', 'newLayout']);
  const image = checkHandle(`${field}.image`, barrier.image, Image, implicitVuid(struct, 'image'));
  checkOwner(`${field}.image`, image, commands.pool.device);
  const { oldLayout, newLayout } = barrier;
  if (oldLayout !== vk.IMAGE_LAYOUT_UNDEFINED)
    checkLayout(`${field}.oldLayout`, oldLayout, image, implicitVuid(struct, 'oldLayout'));
  checkLayout(`${field}.newLayout`, newLayout, image, implicitVuid(struct, 'newLayout'));
  return { ...checkMasks(commands, field, struct, barrier), image, oldLayout, newLayout };
}

/** Records barriers and layout transitions. */
export function cmdPipelineBarrier2(commandBuffer: CommandBuffer, dependencyInfo: DependencyInfo): void {
  checkRecording(COMMAND, commandBuffer, COPY_QUEUE_FLAGS);
  const members = ['memoryBarriers', 'bufferMemoryBarriers', 'imageMemoryBarriers'] as const;
  const info = checkStruct('dependencyInfo', dependencyInfo, members, implicitVuid(COMMAND, 'pDependencyInfo'));
  const each = <Given, Checked>(
    member: string,
    list: readonly Given[] | undefined,
    check: (field: string, item: Given) => Checked,
  ): Checked[] =>
    expectArray(`dependencyInfo.${member}`, list ?? []).map((item, index) =>
      check(`dependencyInfo.${member}[${index}]`, item),
    );
  const memory = each('memoryBarriers', info.memoryBarriers, (field, barrier) =>
    checkMasks(commandBuffer, field, 'VkMemoryBarrier2', checkStruct(field, barrier, MASKS)),
  );
  const buffers = each('bufferMemoryBarriers', info.bufferMemoryBarriers, (field, barrier) =>
    checkBufferBarrier(commandBuffer, field, barrier),
  );
  const images = each('imageMemoryBarriers', info.imageMemoryBarriers, (field, barrier) =>
    checkImageBarrier(commandBuffer, field, barrier),
  );

  vulkanAddon().cmdPipelineBarrier(
    commandBuffer.native,
    memory,
    buffers.map((barrier) => ({ ...barrier, buffer: barrier.buffer.native })),
    images.map((barrier) => ({ ...barrier, image: barrier.image.native })),
  );
  for (const { buffer } of buffers) commandBuffer.use(buffer);
  for (const { image, oldLayout, newLayout } of images) {
    const needs = oldLayout === vk.IMAGE_LAYOUT_UNDEFINED ? undefined : oldLayout;
    commandBuffer.useImage({
      image,
      needs,
      leaves: newLayout,
      vuid: otherVuid('VUID-VkImageMemoryBarrier2-oldLayout-01197'),
    });
  }
}
