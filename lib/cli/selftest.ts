import { release } from 'node:os';
import type { Command } from 'commander';
import { readCopyQueue } from '../backends/gpu/copy-queue.js';
import type { Status } from '../conformance/check.js';
import type { CheckResult } from '../conformance/suite.js';
import type { ChosenTarget } from '../conformance/target.js';
import { checkSessionOptions } from '../session/options.js';
import type { FlowSettings } from '../session/types.js';
import { VERSION } from '../version.js';
import { sessionOptions, sessionSettings } from './options.js';
import { type JsonFlag, printJson, printNotice, printResult } from './report.js';
import { runIsolated } from './selftest-isolation.js';
import { runSelftest, type SelftestEvent, type SelftestPlan } from './selftest-run.js';

interface SelftestFlags extends JsonFlag, FlowSettings {
  only?: string[];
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
  const { version: node, platform, arch } = process;
  return { version: VERSION, node, platform, release: release(), arch, copyQueue: readCopyQueue() };
}

function printReport(
  flags: JsonFlag,
  plan: SelftestPlan | undefined,
  results: CheckResult[],
  milliseconds: number,
): void {
  const counts: Record<Status, number> = { pass: 0, fail: 0, note: 0, skip: 0 };
  for (const { status } of results) counts[status]++;
  const passed = counts.fail === 0;
  if (!passed) process.exitCode = 1;
  const report = {
    passed,
    backend: plan?.target.backend,
    device: plan?.device.name,
    reason: plan?.reason,
    driver: plan?.device.driver,
    limits: plan?.device.limits,
    formats: plan?.device.formats,
    counts,
    milliseconds,
    results,
    devices: plan?.devices,
    environment: environment(),
  };
  const summary = `${counts.pass} passed, ${counts.fail} failed, ${counts.note} noted, ${counts.skip} skipped`;
  printResult(flags, report, `\n${summary} in ${(milliseconds / 1000).toFixed(1)} s`);
}

async function selftest(flags: SelftestFlags): Promise<void> {
  const request = { settings: sessionSettings(flags), only: flags.only };
  const results: CheckResult[] = [];
  let plan: SelftestPlan | undefined;
  const print = (line: string): unknown => flags.json || process.stdout.write(`${line}\n`);
  const hear = (event: SelftestEvent): void => {
    if ('plan' in event) {
      plan = event.plan;
      print(heading(plan));
    } else {
      results.push(event.result);
      print(row(event.result, Math.max(0, ...(plan?.names ?? []).map(({ length }) => length))));
    }
  };
  const start = performance.now();
  // A bad variable is bad usage, not a failure of every check.
  readCopyQueue();
  if (checkSessionOptions({ ...request.settings, width: 1, height: 1 }).wish.choice === 'cpu') {
    for await (const event of runSelftest(request)) hear(event);
  } else {
    const refusal = await runIsolated(request, hear);
    if (refusal) {
      printNotice(`error: ${refusal.error.message}`);
      if (flags.json) printJson({ error: refusal.error });
      process.exitCode = refusal.status;
      return;
    }
  }
  printReport(flags, plan, results, Math.round(performance.now() - start));
}

/** Defines `selftest`. */
export function define(command: Command): void {
  command.description('check that a device finds known motions, with everything that it offers');
  for (const option of sessionOptions('backend', 'device', 'timeout')) command.addOption(option);
  command
    .option('--only <checks>', 'checks or groups to run, such as grid/4,cost', (text) => text.split(','))
    .action(selftest);
}
