import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { cpuQuota, usableCores } from '../../lib/cores.js';

const V2 = '30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw';
const v1 = (root: string, controllers: string) =>
  `33 32 0:30 ${root} /sys/fs/cgroup/${controllers} rw,relatime - cgroup cgroup rw,${controllers}`;
const v1Quota = (folder: string, time: number) => ({
  [`/sys/fs/cgroup/${folder}/cpu.cfs_quota_us`]: `${time}\n`,
  [`/sys/fs/cgroup/${folder}/cpu.cfs_period_us`]: '100000\n',
});

test.each<[string, number, string[], string[], Record<string, string>]>([
  ['no control groups', Infinity, [], [], {}],
  ['v2 with no limit', Infinity, [V2], ['0::/'], { '/sys/fs/cgroup/cpu.max': 'max 100000\n' }],
  ['v2 in a container', 1.5, [V2], ['0::/'], { '/sys/fs/cgroup/cpu.max': '75000 50000\n' }],
  [
    'v2 with the tightest limit above the own group',
    2,
    [V2],
    ['0::/pods/a:b/main'],
    {
      '/sys/fs/cgroup/pods/cpu.max': '800000 100000\n',
      '/sys/fs/cgroup/pods/a:b/cpu.max': '200000 100000\n',
      '/sys/fs/cgroup/pods/a:b/main/cpu.max': '400000 100000\n',
      '/sys/fs/cgroup/pods/other/cpu.max': '100000 100000\n',
    },
  ],
  [
    'a mount point with a space',
    3,
    [V2.replace('/sys/fs/cgroup', '/my\\040groups')],
    ['0::/job'],
    { '/my groups/job/cpu.max': '300000 100000\n' },
  ],
  ['v1 with no limit', Infinity, [v1('/', 'cpu')], ['1:cpu:/'], v1Quota('cpu', -1)],
  [
    'v1 beside other controllers and v2',
    0.5,
    [v1('/', 'cpuset'), v1('/', 'cpu,cpuacct'), V2],
    ['3:cpuset:/other', '2:cpu,cpuacct:/jobs/7', '0::/'],
    { ...v1Quota('cpu,cpuacct/jobs', 50000), ...v1Quota('cpu,cpuacct/jobs/7', -1), ...v1Quota('cpuset', 1000) },
  ],
  [
    'v1 in a container that mounts only its own group',
    2.5,
    [v1('/docker/abc', 'cpu')],
    ['1:cpu:/docker/abc/inner'],
    { ...v1Quota('cpu', 400000), ...v1Quota('cpu/inner', 250000) },
  ],
  ['a group that the mount does not show', 4, [v1('/docker/abc', 'cpu')], ['1:cpu:/'], v1Quota('cpu', 400000)],
])('the CPU quota with %s is %d', (_, cores, mounts, groups, limits) => {
  const files = { ...limits, '/proc/self/mountinfo': mounts.join('\n'), '/proc/self/cgroup': groups.join('\n') };
  expect(cpuQuota((path) => (files as Record<string, string>)[path] ?? '')).toBe(cores);
});

test("the usable cores are the fewer of the affinity's and the quota's", () => {
  expect(usableCores()).toBe(Math.min(availableParallelism(), Math.ceil(cpuQuota())));
});
