import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** What the machine shows outside Vulkan, which tells why Vulkan shows less than it should. */
export interface HostFacts {
  readonly windows: boolean;
  readonly wsl: boolean;
  readonly container: boolean;
  /** NVIDIA's kernel driver has a GPU here. */
  readonly nvidiaGpu: boolean;
  readonly nvidiaUvm: boolean;
  /** There is a device file through which some other GPU might be reached. */
  readonly otherGpu: boolean;
  /** The files that point the loader to Vulkan drivers. */
  readonly driverFiles: readonly string[];
  /** Some `VK_` variable is set, which may add drivers or layers. */
  readonly loaderConfigured: boolean;
  /** What NVIDIA's container runtime was asked to mount. */
  readonly driverCapabilities?: string;
}

const DRIVER_FOLDERS = ['/etc/vulkan/icd.d', '/usr/share/vulkan/icd.d', '/usr/local/share/vulkan/icd.d'];
const MESA_DRIVER_FILE =
  /^(lvp|radeon|intel|intel_hasvk|nouveau|virtio|asahi|broadcom|freedreno|panfrost|gfxstream_vk)_icd\b/;

function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** Looks at this machine. */
export function readHostFacts(): HostFacts {
  const { env } = process;
  const named = env.VK_DRIVER_FILES ?? env.VK_ICD_FILENAMES;
  return {
    windows: process.platform === 'win32',
    wsl: /microsoft/i.test(orElse('', () => readFileSync('/proc/sys/kernel/osrelease', 'utf8'))),
    container: existsSync('/.dockerenv') || existsSync('/run/.containerenv') || 'KUBERNETES_SERVICE_HOST' in env,
    nvidiaGpu: ['/dev/nvidiactl', '/proc/driver/nvidia'].some(existsSync),
    nvidiaUvm: existsSync('/dev/nvidia-uvm'),
    otherGpu: ['/dev/dri', '/dev/dxg', '/dev/mali0', '/dev/kgsl-3d0'].some(existsSync),
    driverFiles: named?.split(':') ?? DRIVER_FOLDERS.flatMap((folder) => orElse([], () => readdirSync(folder))),
    loaderConfigured: Object.keys(env).some((name) => /^VK_(?!OPTICAL_FLOW_)/.test(name)),
    driverCapabilities: env.NVIDIA_DRIVER_CAPABILITIES,
  };
}

/** Whether Vulkan could show only Mesa's software renderer, which takes some 60 MiB just to be asked. */
export function hasOnlySoftwareVulkan(host: HostFacts): boolean {
  if (host.windows || host.nvidiaGpu || host.otherGpu || host.loaderConfigured) return false;
  return host.driverFiles.length > 0 && host.driverFiles.every((name) => MESA_DRIVER_FILE.test(name));
}
