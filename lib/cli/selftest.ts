import { createRequire } from 'node:module';
import { release } from 'node:os';
import type { Command } from 'commander';
import type { Check, Status } from '../conformance/check.js';
import { type CheckResult, conformanceChecks, runChecks } from '../conformance/suite.js';
import { type ChosenTarget, chooseTarget } from '../conformance/target.js';
import type { FlowSettings } from '../session/types.js';
import { sessionOptions, sessionSettings } from './options.js';
import { type JsonFlag, printResult, usageError } from './report.js';

interface SelftestFlags extends JsonFlag, FlowSettings {
  only?: string[];
}

function select(checks: Check[], only?: readonly string[]): Check[] {
  if (!only) return checks;
  const isUnder = (name: string, group: string): boolean => `${name}/`.startsWith(`${group}/`);
  const unknown = only.find((group) => !checks.some(({ name }) => isUnder(name, group)));
  if (unknown === undefined) return checks.filter(({ name }) => only.some((group) => isUnder(name, group)));
  const groups = new Set(checks.map(({ name }) => name.split('/')[0]));
  throw usageError(`--only: this device has no check "${unknown}"; its groups are ${[...groups].join(', ')}`);
}

function heading({ target, device: { name, driver }, reason }: ChosenTarget): string {
  const version = driver ? `, driver ${driver.name} ${driver.version}` : '';
  return `${name}${version}\nback end ${target.backend}: ${reason}\n`;
}

function row({ name, status, milliseconds, detail }: CheckResult, nameWidth: number): string {
  const verdict = status === 'fail' ? 'FAIL' : status;
  return `${verdict}  ${name.padEnd(nameWidth)}  ${String(milliseconds).padStart(5)} ms  ${detail}`;
}

function environment(): object {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  return { version, node: process.version, platform: process.platform, release: release(), arch: process.arch };
}

async function selftest(flags: SelftestFlags): Promise<void> {
  const chosen = await chooseTarget(sessionSettings(flags));
  const { target, device, devices, reason } = chosen;
  const checks = select(conformanceChecks(target), flags.only);
  // Rows appear as they come, so that if a driver crashes, the last one says where.
  const print = (line: string): unknown => flags.json || process.stdout.write(`${line}\n`);
  print(heading(chosen));
  const nameWidth = Math.max(...checks.map(({ name }) => name.length));
  const results: CheckResult[] = [];
  const counts: Record<Status, number> = { pass: 0, fail: 0, note: 0, skip: 0 };
  const start = performance.now();
  for await (const result of runChecks(checks)) {
    results.push(result);
    counts[result.status]++;
    print(row(result, nameWidth));
  }
  const milliseconds = Math.round(performance.now() - start);
  const passed = counts.fail === 0;
  if (!passed) process.exitCode = 1;
  const { name, driver, limits, formats } = device;
  const report = {
    passed,
    backend: target.backend,
    device: name,
    reason,
    driver,
    limits,
    formats,
    counts,
    milliseconds,
  };
  const summary = `${counts.pass} passed, ${counts.fail} failed, ${counts.note} noted, ${counts.skip} skipped`;
  printResult(
    flags,
    { ...report, results, devices, environment: environment() },
    `\n${summary} in ${(milliseconds / 1000).toFixed(1)} s`,
  );
}

/** Defines `selftest`. */
export function define(command: Command): void {
  command.description('check that a device finds known motions, with everything that it offers');
  for (const option of sessionOptions('backend', 'device', 'timeout')) command.addOption(option);
  command
    .option('--only <checks>', 'checks or groups to run, such as grid/4,cost', (text) => text.split(','))
    .action(selftest);
}
