import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

/** A file's text, or the empty string if it cannot be read. */
type ReadText = (path: string) => string;

interface CgroupMount {
  readonly version: 1 | 2;
  /** The group that shows at `folder`. In a container, it is often the container's own. */
  readonly root: string;
  readonly folder: string;
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/** The mounted hierarchies that can limit CPU time. */
function cgroupMounts(mountInfo: string): CgroupMount[] {
  return mountInfo.split('\n').flatMap((line): CgroupMount[] => {
    const [mount, fileSystem = ''] = line.split(' - ');
    const [type, , options = ''] = fileSystem.split(' ');
    const [root, folder] = mount
      .split(' ')
      .slice(3, 5)
      .map((path) => path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8))));
    if (type === 'cgroup2') return [{ version: 2, root, folder }];
    return type === 'cgroup' && options.split(',').includes('cpu') ? [{ version: 1, root, folder }] : [];
  });
}

/** The folders of this process's group and of the groups above it, as far as the mount shows them. */
function groupFolders({ version, root, folder }: CgroupMount, memberships: string): string[] {
  const line = version === 2 ? /^0::(.*)$/m : /^\d+:(?:[^:\n]*,)?cpu(?:,[^:\n]*)?:(.*)$/m;
  const names = posix.relative(root, line.exec(memberships)?.[1] ?? root).split('/');
  if (names[0] === '..') return [folder];
  return [folder, ...names.map((_, depth) => posix.join(folder, ...names.slice(0, depth + 1)))];
}

function quotaOfGroup(version: 1 | 2, folder: string, read: ReadText): number {
  const [time, period] =
    version === 2
      ? read(`${folder}/cpu.max`).split(' ')
      : [read(`${folder}/cpu.cfs_quota_us`), read(`${folder}/cpu.cfs_period_us`)];
  // No limit reads as "max" or as -1.
  const cores = Number(time) / Number(period);
  return cores > 0 ? cores : Number.POSITIVE_INFINITY;
}

/** The tightest limit that Linux's control groups put on this process, in cores. Infinity if there is none. */
export function cpuQuota(read: ReadText = readText): number {
  const memberships = read('/proc/self/cgroup');
  const quotas = cgroupMounts(read('/proc/self/mountinfo')).flatMap((mount) =>
    groupFolders(mount, memberships).map((folder) => quotaOfGroup(mount.version, folder, read)),
  );
  return Math.min(...quotas);
}

let cores: number | undefined;

/** The cores that this process can keep busy: those it may run on, or its container's CPU quota rounded up. */
export function usableCores(): number {
  cores ??= Math.min(availableParallelism(), process.platform === 'linux' ? Math.ceil(cpuQuota()) : Infinity);
  return cores;
}
