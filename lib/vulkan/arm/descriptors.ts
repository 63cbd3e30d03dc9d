import type { NativeHandle } from '../../addon/load.js';
import { vulkanAddon } from '../../addon/vulkan.js';
import { expectArray, expectInteger } from '../../expect.js';
import { checkEnum, checkStruct, implicitVuid, otherVuid, refuse } from '../checks.js';
import { checkDevice, checkFeature, type Device, destroyChild } from '../core/device.js';
import { checkHandle, checkIdle, checkOwner, Handle, type HandleClass } from '../core/handle.js';
import { ImageView } from '../core/images.js';
import { checkLayoutAmong } from '../core/layouts.js';
import * as vk from '../generated/constants.js';
import { VkDescriptorType, VkImageLayout } from '../generated/enumerations.js';

// Four sets is the least `maxBoundDescriptorSets` that Vulkan allows a device; a pipeline has five images at most.
const MAX_SETS = 4;
const MAX_BINDINGS = 16;

/** `VkDescriptorSetLayoutBinding` for one image, visible to all stages. */
export interface DescriptorSetLayoutBinding {
  binding: number;
  descriptorType: number;
}

/** `VkWriteDescriptorSet` for one image. */
export interface WriteDescriptorSet {
  dstSet: DescriptorSet;
  dstBinding: number;
  imageInfo: { imageView: ImageView; imageLayout: number };
}

/** A `VkDescriptorSetLayout`. */
export class DescriptorSetLayout extends Handle {
  readonly objectType = 'VkDescriptorSetLayout';

  /** @internal */
  constructor(
    native: NativeHandle,
    device: Device,
    /** @internal The descriptor type at each binding. */ readonly types: ReadonlyMap<number, number>,
  ) {
    super(native, device);
  }
}

/** A `VkPipelineLayout`. */
export class PipelineLayout extends Handle {
  readonly objectType = 'VkPipelineLayout';

  /** @internal */
  constructor(
    native: NativeHandle,
    device: Device,
    /** @internal */ readonly setLayouts: readonly DescriptorSetLayout[],
  ) {
    super(native, device);
  }
}

/** A `VkDescriptorSet`, with a pool of its own. */
export class DescriptorSet extends Handle {
  readonly objectType = 'VkDescriptorSet';
  /** @internal */
  readonly images = new Map<number, WriteDescriptorSet['imageInfo']>();

  /** @internal */
  constructor(
    native: NativeHandle,
    device: Device,
    /** @internal */ readonly layout: DescriptorSetLayout,
  ) {
    super(native, device);
  }
}

/** Checks a list of from 1 to 4 of a device's sets or set layouts. */
export function checkSetList<T extends Handle>(
  field: string,
  list: readonly T[],
  type: HandleClass<T>,
  device: Device,
): T[] {
  const handles = expectArray(field, list);
  expectInteger(`${field}.length`, handles.length, 1, MAX_SETS);
  handles.forEach((handle, index) => {
    checkOwner(`${field}[${index}]`, checkHandle(`${field}[${index}]`, handle, type), device);
  });
  return handles;
}

/** The layouts in which a descriptor of this type may hold an image. */
export function layoutsFor(descriptorType: number): number[] {
  const sampled = descriptorType === vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE;
  return sampled ? [vk.IMAGE_LAYOUT_GENERAL, vk.IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL] : [vk.IMAGE_LAYOUT_GENERAL];
}

/** Creates a set layout on a device that has `enabledFeatures.dataGraphOpticalFlow`. */
export function createDescriptorSetLayout(
  device: Device,
  createInfo: { bindings: readonly DescriptorSetLayoutBinding[] },
): DescriptorSetLayout {
  const command = 'vkCreateDescriptorSetLayout';
  checkFeature(checkDevice(command, device), 'dataGraphOpticalFlow');
  const info = checkStruct('createInfo', createInfo, ['bindings'], implicitVuid(command, 'pCreateInfo'));
  const types = new Map<number, number>();
  const bindings = expectArray('createInfo.bindings', info.bindings).map((given, index) => {
    const field = `createInfo.bindings[${index}]`;
    const { binding, descriptorType } = checkStruct(field, given, ['binding', 'descriptorType']);
    if (types.has(expectInteger(`${field}.binding`, binding, 0, MAX_BINDINGS - 1))) {
      refuse(`${field}.binding`, binding, 'used once', otherVuid('VUID-VkDescriptorSetLayoutCreateInfo-binding-00279'));
    }
    types.set(binding, checkEnum(`${field}.descriptorType`, descriptorType, VkDescriptorType));
    return { binding, descriptorType };
  });
  expectInteger('createInfo.bindings.length', bindings.length, 1, MAX_BINDINGS);
  return new DescriptorSetLayout(vulkanAddon().createDescriptorSetLayout(device.native, bindings), device, types);
}

/** Destroys a set layout. */
export function destroyDescriptorSetLayout(device: Device, descriptorSetLayout: DescriptorSetLayout): void {
  destroyChild('vkDestroyDescriptorSetLayout', device, 'descriptorSetLayout', descriptorSetLayout, DescriptorSetLayout);
}

/** Creates a pipeline layout. */
export function createPipelineLayout(
  device: Device,
  createInfo: { setLayouts: readonly DescriptorSetLayout[] },
): PipelineLayout {
  const command = 'vkCreatePipelineLayout';
  checkDevice(command, device);
  const info = checkStruct('createInfo', createInfo, ['setLayouts'], implicitVuid(command, 'pCreateInfo'));
  const setLayouts = checkSetList('createInfo.setLayouts', info.setLayouts, DescriptorSetLayout, device);
  const native = vulkanAddon().createPipelineLayout(
    device.native,
    setLayouts.map((layout) => layout.native),
  );
  return new PipelineLayout(native, device, setLayouts);
}

/** Destroys a pipeline layout. */
export function destroyPipelineLayout(device: Device, pipelineLayout: PipelineLayout): void {
  destroyChild('vkDestroyPipelineLayout', device, 'pipelineLayout', pipelineLayout, PipelineLayout);
}

/** Allocates a set for each layout. No descriptor pool is needed. */
export function allocateDescriptorSets(
  device: Device,
  allocateInfo: { setLayouts: readonly DescriptorSetLayout[] },
): DescriptorSet[] {
  const command = 'vkAllocateDescriptorSets';
  checkDevice(command, device);
  const info = checkStruct('allocateInfo', allocateInfo, ['setLayouts'], implicitVuid(command, 'pAllocateInfo'));
  return checkSetList('allocateInfo.setLayouts', info.setLayouts, DescriptorSetLayout, device).map(
    (layout) => new DescriptorSet(vulkanAddon().allocateDescriptorSet(layout.native), device, layout),
  );
}

/** Frees sets. */
export function freeDescriptorSets(device: Device, descriptorSets: readonly DescriptorSet[]): void {
  checkDevice('vkFreeDescriptorSets', device);
  for (const set of checkSetList('descriptorSets', descriptorSets, DescriptorSet, device)) set.destroy();
}

function checkWrite(device: Device, field: string, given: WriteDescriptorSet): WriteDescriptorSet {
  const { dstSet, dstBinding, imageInfo } = checkStruct(field, given, ['dstSet', 'dstBinding', 'imageInfo']);
  checkHandle(`${field}.dstSet`, dstSet, DescriptorSet, otherVuid('VUID-VkWriteDescriptorSet-dstSet-00320'));
  checkOwner(`${field}.dstSet`, dstSet, device);
  checkIdle(`${field}.dstSet`, dstSet, otherVuid('VUID-vkUpdateDescriptorSets-None-03047'));
  const type =
    dstSet.layout.types.get(dstBinding) ?? refuse(`${field}.dstBinding`, dstBinding, "a binding of the set's layout");
  const { imageView, imageLayout } = checkStruct(`${field}.imageInfo`, imageInfo, ['imageView', 'imageLayout']);
  const [viewField, layoutField] = [`${field}.imageInfo.imageView`, `${field}.imageInfo.imageLayout`];
  checkOwner(viewField, checkHandle(viewField, imageView, ImageView), device);
  const [usage, name, vuid] =
    type === vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE
      ? [vk.IMAGE_USAGE_SAMPLED_BIT, 'sampled', otherVuid('VUID-VkWriteDescriptorSet-descriptorType-00337')]
      : [vk.IMAGE_USAGE_STORAGE_BIT, 'storage', otherVuid('VUID-VkWriteDescriptorSet-descriptorType-00339')];
  if (!(imageView.image.kind.usage & usage))
    refuse(viewField, imageView, `a view of an image with ${name} usage`, vuid);
  checkLayoutAmong(layoutField, checkEnum(layoutField, imageLayout, VkImageLayout), layoutsFor(type));
  return { dstSet, dstBinding, imageInfo: { imageView, imageLayout } };
}

/** Points descriptors at images. The sets must be idle, and command buffers that bound them must be recorded again. */
export function updateDescriptorSets(device: Device, descriptorWrites: readonly WriteDescriptorSet[]): void {
  checkDevice('vkUpdateDescriptorSets', device);
  const writes = expectArray('descriptorWrites', descriptorWrites).map((write, index) =>
    checkWrite(device, `descriptorWrites[${index}]`, write),
  );
  for (const { dstSet, dstBinding, imageInfo } of writes) {
    vulkanAddon().writeDescriptor(dstSet.native, dstBinding, imageInfo.imageView.native, imageInfo.imageLayout);
    dstSet.images.set(dstBinding, imageInfo);
    dstSet.revision++;
  }
}
