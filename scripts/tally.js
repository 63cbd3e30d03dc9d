// Adds up vitest's JSON reports. It fails on a failure, a missing or empty report, and a skip that needs no real GPU.
import { existsSync, readFileSync } from 'node:fs';

/** @typedef {{ name: string, status: string, assertionResults: { fullName: string, status: string }[] }} FileResult */

const MAY_SKIP = /test\/conformance\/gpu\.test\.ts$/;

const counts = { passed: 0, failed: 0, skipped: 0 };

/** @param {string} reason */
function fail(reason) {
  console.log(reason);
  counts.failed++;
}

/** @param {FileResult} file */
function count({ name, status, assertionResults: tests }) {
  if (status === 'failed' && !tests.some((test) => test.status === 'failed')) fail(`failed outside its tests: ${name}`);
  for (const test of tests) {
    if (test.status === 'passed') counts.passed++;
    else if (test.status === 'failed') fail(`failed: ${name}: ${test.fullName}`);
    else if (MAY_SKIP.test(name)) counts.skipped++;
    else fail(`must not be skipped: ${name}: ${test.fullName}`);
  }
}

for (const report of process.argv.slice(2)) {
  /** @type {FileResult[]} */
  const files = existsSync(report) ? JSON.parse(readFileSync(report, 'utf8')).testResults : [];
  if (files.length === 0) fail(`no test ran: ${report}`);
  files.forEach(count);
}
console.log(`${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
process.exitCode = counts.failed > 0 ? 1 : 0;
