import { checkEnum, nameOf, namesOf, refuse, type Vuid } from '../checks.js';
import * as vk from '../generated/constants.js';
import { VkImageLayout } from '../generated/enumerations.js';
import type { CommandBuffer } from './command-buffers.js';
import type { Image } from './images.js';

/** The layouts on offer, and the usage that an image needs for each. */
const USAGE_BY_LAYOUT: ReadonlyMap<number, number> = new Map([
  [vk.IMAGE_LAYOUT_GENERAL, 0],
  [vk.IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL, vk.IMAGE_USAGE_SAMPLED_BIT],
  [vk.IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, vk.IMAGE_USAGE_TRANSFER_SRC_BIT],
  [vk.IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, vk.IMAGE_USAGE_TRANSFER_DST_BIT],
]);

/** Refuses a valid layout that is not among `allowed`. */
export function checkLayoutAmong(field: string, layout: number, allowed: readonly number[], vuid?: Vuid): void {
  if (allowed.includes(layout)) return;
  refuse(field, nameOf(VkImageLayout, layout), `one of ${namesOf(VkImageLayout, allowed)}`, vuid);
}

/** Refuses anything but a layout that the image's usage allows it. */
export function checkLayout(field: string, layout: number, image: Image, enumVuid: Vuid): void {
  checkEnum(field, layout, VkImageLayout, enumVuid);
  const possible = [...USAGE_BY_LAYOUT].filter(([, usage]) => (image.kind.usage & usage) === usage);
  checkLayoutAmong(
    field,
    layout,
    possible.map(([possibleLayout]) => possibleLayout),
  );
}

/** Follows a command buffer's images through its commands. `layouts` holds the changes that are not yet submitted. */
export function followLayouts(field: string, commandBuffer: CommandBuffer, layouts: Map<Image, number>): void {
  for (const { image, needs, leaves, vuid } of commandBuffer.layoutSteps) {
    const layout = layouts.get(image) ?? image.layout;
    if (needs !== undefined && needs !== layout) {
      const allowed = `${nameOf(VkImageLayout, needs)}, as the command that uses it was told`;
      refuse(`the layout of an image in ${field}`, nameOf(VkImageLayout, layout), allowed, vuid);
    }
    if (leaves !== undefined) layouts.set(image, leaves);
  }
}
