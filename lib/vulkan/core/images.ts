import type { NativeHandle } from '../../addon/load.js';
import { type NativeImageKind, vulkanAddon } from '../../addon/vulkan.js';
import { expectInteger } from '../../expect.js';
import {
  bitsOf,
  checkEnum,
  checkFlags,
  checkStruct,
  implicitVuid,
  nameOf,
  namesOf,
  otherVuid,
  refuse,
} from '../checks.js';
import * as vk from '../generated/constants.js';
import {
  VkDataGraphOpticalFlowImageUsageFlagBitsARM,
  VkFormat,
  VkImageUsageFlagBits,
  VkOpticalFlowUsageFlagBitsNV,
} from '../generated/enumerations.js';
import { COPY_QUEUE_FLAGS, checkDevice, checkFeature, type Device, destroyChild } from './device.js';
import { checkHandle, checkOwner, Handle } from './handle.js';
import { allocateAndBind, completeOrClose } from './memory.js';

/** `VkExtent2D`. */
export interface Extent2D {
  width: number;
  height: number;
}

/** `VkOpticalFlowImageFormatInfoNV` and `VkDataGraphOpticalFlowImageFormatInfoARM`. */
export interface OpticalFlowImageFormatInfo {
  usage: number;
}

/** `VkImageCreateInfo` for a 2D image with optimal tiling, shared by all of the device's queue families. */
export interface ImageCreateInfo {
  format: number;
  extent: Extent2D;
  usage: number;
  /** The image's one role in VK_NV_optical_flow. */
  opticalFlowImageFormatInfo?: OpticalFlowImageFormatInfo;
  /** The image's one role in VK_ARM_data_graph_optical_flow. */
  dataGraphOpticalFlowImageFormatInfo?: OpticalFlowImageFormatInfo;
}

/** A `VkImage`, with device-local memory of its own. */
export class Image extends Handle {
  readonly objectType = 'VkImage';
  /** The bytes of a buffer that holds the whole image: its planes one after another, with no padding. */
  readonly byteLength: number;
  /** @internal The layout that it will have once all that was submitted has run. */
  layout: number = vk.IMAGE_LAYOUT_UNDEFINED;

  /** @internal */
  constructor(
    native: NativeHandle,
    device: Device,
    /** @internal */ readonly kind: NativeImageKind,
    /** @internal */ readonly extent: Extent2D,
  ) {
    super(native, device);
    this.byteLength = extent.width * extent.height * (BYTES_PER_TEXEL.get(kind.format) ?? 0);
  }
}

/** A `VkImageView` of a whole image. It is destroyed with its image. */
export class ImageView extends Handle {
  readonly objectType = 'VkImageView';

  /** @internal */
  constructor(
    native: NativeHandle,
    /** @internal */ readonly image: Image,
  ) {
    super(native, image);
  }
}

const NV12 = vk.FORMAT_G8_B8R8_2PLANE_420_UNORM;

const BYTES_PER_TEXEL: ReadonlyMap<number, number> = new Map([
  [vk.FORMAT_R8_UNORM, 1],
  [vk.FORMAT_R8_UINT, 1],
  [NV12, 1.5],
  [vk.FORMAT_R16_UINT, 2],
  [vk.FORMAT_R8G8B8_UNORM, 3],
  [vk.FORMAT_B8G8R8_UNORM, 3],
  [vk.FORMAT_R8G8B8A8_UNORM, 4],
  [vk.FORMAT_B8G8R8A8_UNORM, 4],
  [vk.FORMAT_B10G11R11_UFLOAT_PACK32, 4],
  [vk.FORMAT_R32_UINT, 4],
  [vk.FORMAT_R16G16_SFLOAT, 4],
  [vk.FORMAT_R16G16_SFIXED5_NV, 4],
]);

const IMAGE_QUEUE_FLAGS =
  COPY_QUEUE_FLAGS |
  vk.QUEUE_SPARSE_BINDING_BIT |
  vk.QUEUE_VIDEO_DECODE_BIT_KHR |
  vk.QUEUE_VIDEO_ENCODE_BIT_KHR |
  vk.QUEUE_OPTICAL_FLOW_BIT_NV;

const ROLE_STRUCTS = {
  opticalFlow: { name: 'VkOpticalFlowImageFormatInfoNV', bits: VkOpticalFlowUsageFlagBitsNV },
  dataGraphOpticalFlow: {
    name: 'VkDataGraphOpticalFlowImageFormatInfoARM',
    bits: VkDataGraphOpticalFlowImageUsageFlagBitsARM,
  },
};

/** Checks either extension's image-format info, and gives its usage. */
export function checkImageFormatInfo(
  field: string,
  info: OpticalFlowImageFormatInfo,
  feature: keyof typeof ROLE_STRUCTS,
  command?: string,
): number {
  const { name, bits } = ROLE_STRUCTS[feature];
  const vuid = command === undefined ? undefined : implicitVuid(command, 'pOpticalFlowImageFormatInfo');
  const { usage } = checkStruct(field, info, ['usage'], vuid);
  return checkFlags(
    `${field}.usage`,
    usage,
    bits,
    implicitVuid(name, 'usage'),
    implicitVuid(name, 'usage', 'requiredbitmask'),
  );
}

function checkRole(device: Device, feature: keyof typeof ROLE_STRUCTS, info?: OpticalFlowImageFormatInfo): number {
  if (info === undefined) return 0;
  const field = `createInfo.${feature}ImageFormatInfo`;
  const usage = checkImageFormatInfo(field, info, feature);
  checkFeature(device, feature);
  if (bitsOf(usage).length > 1) refuse(`${field}.usage`, usage, 'a single bit, as drivers give an image one role');
  return usage;
}

function checkKind(device: Device, info: ImageCreateInfo): NativeImageKind {
  const struct = 'VkImageCreateInfo';
  const format = checkEnum('createInfo.format', info.format, VkFormat, implicitVuid(struct, 'format'));
  if (!BYTES_PER_TEXEL.has(format)) {
    refuse('createInfo.format', nameOf(VkFormat, format), `one of ${namesOf(VkFormat, [...BYTES_PER_TEXEL.keys()])}`);
  }
  const notZero = implicitVuid(struct, 'usage', 'requiredbitmask');
  return {
    format,
    usage: checkFlags('createInfo.usage', info.usage, VkImageUsageFlagBits, implicitVuid(struct, 'usage'), notZero),
    opticalFlowUsage: checkRole(device, 'opticalFlow', info.opticalFlowImageFormatInfo),
    dataGraphUsage: checkRole(device, 'dataGraphOpticalFlow', info.dataGraphOpticalFlowImageFormatInfo),
  };
}

function checkExtent(device: Device, kind: NativeImageKind, extent: Extent2D): Extent2D {
  const { physicalDevice } = device;
  const largest = physicalDevice.remember(`extent ${Object.values(kind)}`, () =>
    vulkanAddon().getMaxExtent(physicalDevice.native, kind),
  );
  if (!largest) {
    const allowed = 'a format that the device supports with this usage and role';
    const vuid = otherVuid('VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251');
    refuse('createInfo.format', nameOf(VkFormat, kind.format), allowed, vuid);
  }
  const { width, height } = checkStruct('createInfo.extent', extent, ['width', 'height']);
  expectInteger('createInfo.extent.width', width, 1, largest.width, 'VUID-VkImageCreateInfo-extent-02252');
  expectInteger('createInfo.extent.height', height, 1, largest.height, 'VUID-VkImageCreateInfo-extent-02253');
  checkEvenExtent('createInfo.extent.', kind.format, { width, height });
  return { width, height };
}

/** Refuses an odd side for NV12. `prefix` is the path of the object that holds the sides. */
export function checkEvenExtent(prefix: string, format: number, { width, height }: Extent2D): void {
  if (format !== NV12) return;
  if (width % 2) refuse(`${prefix}width`, width, 'even for NV12', otherVuid('VUID-VkImageCreateInfo-format-04712'));
  if (height % 2) refuse(`${prefix}height`, height, 'even for NV12', otherVuid('VUID-VkImageCreateInfo-format-04713'));
}

/** Creates an image, and allocates and binds its memory. */
export function createImage(device: Device, createInfo: ImageCreateInfo): Image {
  checkDevice('vkCreateImage', device);
  if (![...device.queues.keys()].some((family) => device.queueFlags(family) & IMAGE_QUEUE_FLAGS)) {
    refuse('device', device, 'created with a queue family that can use images', 'VUID-vkCreateImage-device-09666');
  }
  const members = [
    'format',
    'extent',
    'usage',
    'opticalFlowImageFormatInfo',
    'dataGraphOpticalFlowImageFormatInfo',
  ] as const;
  const info = checkStruct('createInfo', createInfo, members, implicitVuid('vkCreateImage', 'pCreateInfo'));
  const kind = checkKind(device, info);
  const extent = checkExtent(device, kind, info.extent);

  const addon = vulkanAddon();
  const native = addon.createImage(device.native, kind, extent.width, extent.height);
  completeOrClose(native, () =>
    allocateAndBind(device, addon.getImageMemoryRequirements(native), 'device', (memory) =>
      addon.bindImageMemory(native, memory),
    ),
  );
  return new Image(native, device, kind, extent);
}

/** Destroys an image and its views, and frees its memory. */
export function destroyImage(device: Device, image: Image): void {
  destroyChild('vkDestroyImage', device, 'image', image, Image);
}

/** Creates a view of a whole image in its own format. An NV12 view gets the Y'CbCr conversion that the spec demands. */
export function createImageView(device: Device, createInfo: { image: Image }): ImageView {
  const command = 'vkCreateImageView';
  checkDevice(command, device);
  const { image } = checkStruct('createInfo', createInfo, ['image'], implicitVuid(command, 'pCreateInfo'));
  checkHandle('createInfo.image', image, Image, implicitVuid('VkImageViewCreateInfo', 'image'));
  checkOwner('createInfo.image', image, device);
  if (!(image.kind.usage & (vk.IMAGE_USAGE_SAMPLED_BIT | vk.IMAGE_USAGE_STORAGE_BIT))) {
    const vuid = otherVuid('VUID-VkImageViewCreateInfo-image-04441');
    refuse('createInfo.image', image, 'an image with sampled or storage usage', vuid);
  }
  const planar = image.kind.format === NV12;
  if (planar && !device.features.samplerYcbcrConversion) {
    const vuid = otherVuid('VUID-vkCreateSamplerYcbcrConversion-None-01648');
    refuse('createInfo.image', image, 'other than NV12 on a device without samplerYcbcrConversion', vuid);
  }
  const features = planar ? device.physicalDevice.optimalTilingFeatures(NV12) : 0n;
  const chromaAtMidpoint = (features & vk.FORMAT_FEATURE_2_MIDPOINT_CHROMA_SAMPLES_BIT) !== 0n;
  return new ImageView(vulkanAddon().createImageView(image.native, chromaAtMidpoint), image);
}

/** Destroys a view. */
export function destroyImageView(device: Device, imageView: ImageView): void {
  destroyChild('vkDestroyImageView', device, 'imageView', imageView, ImageView);
}
