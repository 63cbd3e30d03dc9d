import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** What the machine shows outside Vulkan, which tells why Vulkan shows less than it should. */
export interface HostFacts {
  readonly windows: boolean;
  readonly wsl: boolean;
  readonly container: boolean;
  /** NVIDIA's kernel driver has a GPU here. */
  readonly nvidiaGpu: boolean;
  readonly nvidiaUvm: boolean;
  /** The loader has a file that points it to NVIDIA's Vulkan driver. */
  readonly nvidiaDriverFile: boolean;
  /** What NVIDIA's container runtime was asked to mount. */
  readonly driverCapabilities?: string;
}

const DRIVER_FOLDERS = ['/etc/vulkan/icd.d', '/usr/share/vulkan/icd.d', '/usr/local/share/vulkan/icd.d'];

function orNothing(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Looks at this machine. */
export function readHostFacts(): HostFacts {
  const { env } = process;
  const driverFiles =
    env.VK_DRIVER_FILES ??
    env.VK_ICD_FILENAMES ??
    DRIVER_FOLDERS.map((folder) => orNothing(() => readdirSync(folder).join())).join();
  return {
    windows: process.platform === 'win32',
    wsl: /microsoft/i.test(orNothing(() => readFileSync('/proc/sys/kernel/osrelease', 'utf8'))),
    container: existsSync('/.dockerenv') || existsSync('/run/.containerenv') || 'KUBERNETES_SERVICE_HOST' in env,
    nvidiaGpu: existsSync('/dev/nvidiactl'),
    nvidiaUvm: existsSync('/dev/nvidia-uvm'),
    nvidiaDriverFile: /nvidia/i.test(driverFiles),
    driverCapabilities: env.NVIDIA_DRIVER_CAPABILITIES,
  };
}
