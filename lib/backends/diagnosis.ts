// Words for why Vulkan or a device cannot serve. Whether it can is decided elsewhere, and never by a name.
import type { VulkanError } from '../errors.js';
import * as vk from '../vulkan/index.js';
import type { Obstacle } from './gpu/extension.js';
import type { HostFacts } from './host.js';

const NVIDIA_VENDOR_ID = 0x10de;
const NEEDS_AMPERE = 'Use an NVIDIA GPU from Ampere (RTX 30, A100) on, or the cpu back end.';
const CONTAINER_REMEDY =
  'Start the container with --runtime=nvidia --gpus all -e NVIDIA_DRIVER_CAPABILITIES=graphics,compute,utility.';
const WSL: Obstacle = {
  reason: "WSL and Vulkan over Direct3D 12 (Dozen) have no access to the GPU's optical flow",
  remedy: "Run under Windows itself or on Linux, with NVIDIA's driver.",
};

function isNvidiaDriver({ driverID, vendorID }: vk.PhysicalDeviceProperties): boolean {
  // A driver too old to report an id is still NVIDIA's if the GPU is.
  return driverID === vk.DRIVER_ID_NVIDIA_PROPRIETARY || (driverID === 0 && vendorID === NVIDIA_VENDOR_ID);
}

/** A Vulkan version as text. */
export function versionText(version: number): string {
  return `${(version >>> 22) & 0x7f}.${(version >>> 12) & 0x3ff}.${version & 0xfff}`;
}

/** The driver's version as its maker writes it. */
export function driverVersionText(properties: vk.PhysicalDeviceProperties): string {
  const { driverInfo, driverVersion } = properties;
  if (driverInfo) return driverInfo;
  return isNvidiaDriver(properties)
    ? `${driverVersion >>> 22}.${(driverVersion >>> 14) & 0xff}`
    : versionText(driverVersion);
}

function missingCapabilities({ container, driverCapabilities }: HostFacts): string[] {
  if (!container && driverCapabilities === undefined) return [];
  const granted = (driverCapabilities ?? 'compute,utility').split(',').map((name) => name.trim());
  return granted.includes('all') ? [] : ['graphics', 'compute'].filter((name) => !granted.includes(name));
}

/** Why an NVIDIA GPU that the machine has is not among Vulkan's devices, if it has one. */
export function explainHiddenGpu(
  host: HostFacts,
  visible: readonly vk.PhysicalDeviceProperties[],
): Obstacle | undefined {
  if (visible.some(({ vendorID }) => vendorID === NVIDIA_VENDOR_ID)) return undefined;
  if (host.wsl) return WSL;
  if (!host.nvidiaGpu) return undefined;
  const missing = missingCapabilities(host);
  if (missing.length > 0) {
    return {
      reason: `the container has an NVIDIA GPU without the ${missing.join(' and ')} capability`,
      remedy: CONTAINER_REMEDY,
    };
  }
  if (!host.driverFiles.some((name) => /nvidia/i.test(name))) {
    return {
      reason: 'there is an NVIDIA GPU, but no Vulkan driver file (nvidia_icd.json) for it',
      remedy:
        "Install the driver's graphics libraries on the host: libnvidia-gl-VERSION on Ubuntu, nvidia-vulkan-icd on Debian.",
    };
  }
  return {
    reason: "NVIDIA's Vulkan driver is installed, but did not load or found no GPU",
    remedy:
      'Install libxext6, libegl1 and libglvnd0; with no display, name libEGL_nvidia.so.0 in nvidia_icd.json. ' +
      'A partitioned (MIG) GPU has no Vulkan. VK_LOADER_DEBUG=error shows the cause.',
  };
}

/** Why Vulkan has no device at all. `error` is from creating the instance or listing its devices. */
export function explainNoVulkan(host: HostFacts, error?: VulkanError): Obstacle {
  if (error?.call === 'loadVulkan') {
    const remedy = host.windows
      ? "Install the GPU's driver, which brings vulkan-1.dll."
      : 'Install it: libvulkan1 on Debian and Ubuntu, vulkan-loader on Fedora.';
    return { reason: 'the Vulkan loader is not installed', remedy };
  }
  const detail = error ? ` (${error.message})` : '';
  return (
    explainHiddenGpu(host, []) ?? {
      reason: `the Vulkan loader found no driver file with a working device${detail}`,
      remedy: host.container
        ? CONTAINER_REMEDY
        : "Install the GPU's Vulkan driver, and check VK_DRIVER_FILES and VK_ICD_FILENAMES if they are set.",
    }
  );
}

/** Why a device lists neither extension, or is below Vulkan 1.3. */
export function explainNoExtension(host: HostFacts, properties: vk.PhysicalDeviceProperties): Obstacle {
  const { driverID, driverVersion, deviceType } = properties;
  if (driverID === vk.DRIVER_ID_MESA_DOZEN) return WSL;
  if (driverID === vk.DRIVER_ID_MESA_NVK) {
    return { reason: "Mesa's NVK driver lacks VK_NV_optical_flow", remedy: "Install NVIDIA's own driver." };
  }
  if (deviceType === vk.PHYSICAL_DEVICE_TYPE_CPU) {
    return { reason: 'it is a software renderer, with no optical-flow extension', remedy: NEEDS_AMPERE };
  }
  if (!isNvidiaDriver(properties)) {
    const reason = 'it has neither VK_NV_optical_flow nor VK_ARM_data_graph_optical_flow with Vulkan 1.3';
    return { reason, remedy: NEEDS_AMPERE };
  }
  const [major, minor] = host.windows ? [528, 24] : [525, 85];
  if (driverVersion >>> 14 < major * 256 + minor) {
    return {
      reason: `NVIDIA driver ${driverVersionText(properties)} is too old for VK_NV_optical_flow`,
      remedy: `Update to ${major}.${minor} or later; the GPU must be Ampere or newer.`,
    };
  }
  const reason =
    deviceType === vk.PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU
      ? "NVIDIA's driver for Jetson lacks VK_NV_optical_flow"
      : 'it lacks VK_NV_optical_flow, as Turing (RTX 20, GTX 16, T4) and older GPUs do';
  return { reason, remedy: NEEDS_AMPERE };
}

/** Why a device that reports all that is needed could not be created. */
export function explainNoDevice(
  host: HostFacts,
  properties: vk.PhysicalDeviceProperties,
  error: VulkanError,
): Obstacle {
  if (error.result.endsWith('_NOT_PRESENT')) {
    return { reason: error.message, remedy: 'Update the driver, and check any layers in VK_INSTANCE_LAYERS.' };
  }
  if (!isNvidiaDriver(properties) || host.windows || error.result !== 'VK_ERROR_INITIALIZATION_FAILED') {
    return { reason: error.message, remedy: 'Close other programs that use the GPU, or update its driver.' };
  }
  if (host.nvidiaUvm && !missingCapabilities(host).includes('compute')) {
    const remedy = 'Check that this user can open /dev/nvidia-uvm, and close other programs that use the GPU.';
    return { reason: error.message, remedy };
  }
  return {
    reason: `${error.message}; optical flow needs /dev/nvidia-uvm and NVIDIA's compute libraries`,
    remedy: `Load the module with "nvidia-modprobe -u -c 0" on the host.${host.container ? ` ${CONTAINER_REMEDY}` : ''}`,
  };
}
