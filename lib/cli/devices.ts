import type { Command } from 'commander';
import { type DeviceInfo, type DeviceLimits, listDevices } from '../index.js';
import { type JsonFlag, printResult } from './report.js';

type Row = readonly [label: string, value: string | undefined];

function list(items: readonly (string | number)[]): string {
  return items.join(', ') || 'none';
}

function limitRows(limits: DeviceLimits): Row[] {
  const native = [
    ...(limits.nativeBackward ? ['backward flow'] : []),
    ...(limits.nativeGlobalFlow ? ['global flow'] : []),
    ...(limits.nativeRegions > 0 ? [`${limits.nativeRegions} regions`] : []),
  ];
  const area = limits.maxPixels < limits.maxWidth * limits.maxHeight ? `, at most ${limits.maxPixels} pixels` : '';
  return [
    ['frames', `${limits.minWidth}×${limits.minHeight} to ${limits.maxWidth}×${limits.maxHeight}${area}`],
    ['grids', list(limits.grids)],
    ['hint grids', list(limits.hintGrids)],
    ['input formats', list(limits.inputFormats)],
    ['cost formats', list(limits.costFormats)],
    ['natively', list(native)],
  ];
}

function describe({ name, index, backend, driver, limits, formats = {}, reason, remedy }: DeviceInfo): string {
  const rows: Row[] = [
    ['back end', backend],
    ['driver', driver && `${driver.name} ${driver.version}, Vulkan ${driver.apiVersion}`.trim()],
    ...(limits ? limitRows(limits) : []),
    ...Object.entries(formats).map(
      ([role, names]): Row => [`VkFormat, ${role}`, list(names).replaceAll('FORMAT_', '')],
    ),
    ['cannot serve', reason],
    ['remedy', remedy],
  ];
  const lines = rows.flatMap(([label, value]) => (value === undefined ? [] : `  ${label.padEnd(22)}${value}`));
  return [index === undefined ? name : `${index}: ${name}`, ...lines].join('\n');
}

/** The `devices` command. */
export function define(command: Command): void {
  command
    .description("list each device's limits and formats, or why it cannot serve")
    .action(async (flags: JsonFlag) => {
      const devices = await listDevices();
      printResult(flags, { devices }, devices.map(describe).join('\n\n'));
    });
}
