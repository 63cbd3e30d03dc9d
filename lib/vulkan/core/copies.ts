import { vulkanAddon } from '../../addon/vulkan.js';
import { checkEnum, implicitVuid, refuse } from '../checks.js';
import * as vk from '../generated/constants.js';
import { VkImageLayout } from '../generated/enumerations.js';
import { Buffer } from './buffers.js';
import { type CommandBuffer, checkRecorded, checkRecording, type LayoutStep } from './command-buffers.js';
import { COPY_QUEUE_FLAGS } from './device.js';
import { Image } from './images.js';
import { checkLayoutAmong } from './layouts.js';

const SIDES = {
  src: {
    imageUsage: vk.IMAGE_USAGE_TRANSFER_SRC_BIT,
    bufferUsage: vk.BUFFER_USAGE_TRANSFER_SRC_BIT,
    layout: vk.IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL,
    allowed: 'created with TRANSFER_SRC usage',
  },
  dst: {
    imageUsage: vk.IMAGE_USAGE_TRANSFER_DST_BIT,
    bufferUsage: vk.BUFFER_USAGE_TRANSFER_DST_BIT,
    layout: vk.IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
    allowed: 'created with TRANSFER_DST usage',
  },
};

type Side = keyof typeof SIDES;

/** The numbers of the spec's rules for one image of a copy. */
interface ImageRules {
  usage: string;
  currentLayout: string;
}

function checkImage(
  command: string,
  commands: CommandBuffer,
  side: Side,
  image: Image,
  layout: number,
  rules: ImageRules,
): LayoutStep {
  const [name, layoutName] = [`${side}Image`, `${side}ImageLayout`];
  checkRecorded(command, commands, name, image, Image);
  if (!(image.kind.usage & SIDES[side].imageUsage))
    refuse(name, image, SIDES[side].allowed, implicitVuid(command, name, rules.usage));
  checkEnum(layoutName, layout, VkImageLayout, implicitVuid(command, layoutName));
  checkLayoutAmong(layoutName, layout, [vk.IMAGE_LAYOUT_GENERAL, SIDES[side].layout]);
  return { image, needs: layout, vuid: implicitVuid(command, layoutName, rules.currentLayout) };
}

function checkBuffer(command: string, commands: CommandBuffer, side: Side, buffer: Buffer, image: Image): void {
  const name = `${side}Buffer`;
  const [usageRule, sizeRule] = side === 'src' ? ['00174', '00171'] : ['00191', '00183'];
  checkRecorded(command, commands, name, buffer, Buffer);
  if (!(buffer.usage & SIDES[side].bufferUsage))
    refuse(name, buffer, SIDES[side].allowed, implicitVuid(command, name, usageRule));
  if (buffer.size < image.byteLength) {
    const allowed = `at least the image's ${image.byteLength} bytes`;
    refuse(`the size of ${name}`, buffer.size, allowed, implicitVuid(command, 'pRegions', sizeRule));
  }
}

/** Records a copy of a whole image from a buffer that holds its planes with no padding. */
export function cmdCopyBufferToImage(
  commandBuffer: CommandBuffer,
  srcBuffer: Buffer,
  dstImage: Image,
  dstImageLayout: number,
): void {
  const command = 'vkCmdCopyBufferToImage';
  checkRecording(command, commandBuffer, COPY_QUEUE_FLAGS);
  const step = checkImage(command, commandBuffer, 'dst', dstImage, dstImageLayout, {
    usage: '00177',
    currentLayout: '00180',
  });
  checkBuffer(command, commandBuffer, 'src', srcBuffer, dstImage);
  vulkanAddon().cmdCopyBufferToImage(commandBuffer.native, srcBuffer.native, dstImage.native, dstImageLayout);
  commandBuffer.use(srcBuffer);
  commandBuffer.useImage(step);
}

/** Records a copy of a whole image into a buffer, its planes with no padding. */
export function cmdCopyImageToBuffer(
  commandBuffer: CommandBuffer,
  srcImage: Image,
  srcImageLayout: number,
  dstBuffer: Buffer,
): void {
  const command = 'vkCmdCopyImageToBuffer';
  checkRecording(command, commandBuffer, COPY_QUEUE_FLAGS);
  const step = checkImage(command, commandBuffer, 'src', srcImage, srcImageLayout, {
    usage: '00186',
    currentLayout: '00189',
  });
  checkBuffer(command, commandBuffer, 'dst', dstBuffer, srcImage);
  vulkanAddon().cmdCopyImageToBuffer(commandBuffer.native, srcImage.native, srcImageLayout, dstBuffer.native);
  commandBuffer.use(dstBuffer);
  commandBuffer.useImage(step);
}

/** Records a copy of a whole image to another of the same format and extent. */
export function cmdCopyImage(
  commandBuffer: CommandBuffer,
  srcImage: Image,
  srcImageLayout: number,
  dstImage: Image,
  dstImageLayout: number,
): void {
  const command = 'vkCmdCopyImage';
  checkRecording(command, commandBuffer, COPY_QUEUE_FLAGS);
  const source = checkImage(command, commandBuffer, 'src', srcImage, srcImageLayout, {
    usage: '00126',
    currentLayout: '00128',
  });
  const target = checkImage(command, commandBuffer, 'dst', dstImage, dstImageLayout, {
    usage: '00131',
    currentLayout: '00133',
  });
  const sameExtent =
    dstImage.extent.width === srcImage.extent.width && dstImage.extent.height === srcImage.extent.height;
  if (dstImage === srcImage || !sameExtent || dstImage.kind.format !== srcImage.kind.format) {
    refuse('dstImage', dstImage, 'another image with the format and extent of srcImage');
  }
  vulkanAddon().cmdCopyImage(commandBuffer.native, srcImage.native, srcImageLayout, dstImage.native, dstImageLayout);
  commandBuffer.useImage(source);
  commandBuffer.useImage(target);
}
