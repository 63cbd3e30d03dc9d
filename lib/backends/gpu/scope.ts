import * as vk from '../../vulkan/index.js';

/** Owns one back end's Vulkan objects, so that a failure at any step frees all that came before. */
export class Scope {
  readonly #destroyers: (() => void)[] = [];
  readonly #pools = new Map<number, vk.CommandPool>();

  constructor(readonly device: vk.Device) {}

  own<T>(object: T, destroy: (device: vk.Device, object: T) => void): T {
    this.#destroyers.push(() => destroy(this.device, object));
    return object;
  }

  image(createInfo: vk.ImageCreateInfo): vk.Image {
    return this.own(vk.createImage(this.device, createInfo), vk.destroyImage);
  }

  /** A staging buffer for a whole image. */
  buffer(image: vk.Image, usage: number): vk.Buffer {
    return this.own(vk.createBuffer(this.device, { size: image.byteLength, usage }), vk.destroyBuffer);
  }

  commandBuffer({ family: queueFamilyIndex }: vk.Queue): vk.CommandBuffer {
    const commandPool =
      this.#pools.get(queueFamilyIndex) ??
      this.own(vk.createCommandPool(this.device, { queueFamilyIndex }), vk.destroyCommandPool);
    this.#pools.set(queueFamilyIndex, commandPool);
    return vk.allocateCommandBuffers(this.device, { commandPool })[0];
  }

  /** A command buffer that is recorded once and submitted many times. */
  recorded(queue: vk.Queue, record: (commands: vk.CommandBuffer) => void): vk.CommandBuffer {
    const commands = this.commandBuffer(queue);
    vk.beginCommandBuffer(commands);
    record(commands);
    vk.endCommandBuffer(commands);
    return commands;
  }

  destroy(): void {
    for (const destroy of this.#destroyers.splice(0).reverse()) destroy();
  }
}
