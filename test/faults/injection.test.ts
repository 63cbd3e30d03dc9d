import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sceneTruth } from '../../lib/conformance/scenes.js';
import { NoDeviceError, ValidationError, VulkanError } from '../../lib/index.js';
import { driver } from '../support/driver.js';
import {
  describeEach,
  drain,
  expectNewSessionWorks,
  expectNothingLeft,
  frames,
  GPUS,
  PAIR,
  SCENE,
  type Subject,
} from './subjects.js';

const OUT_OF_MEMORY = ['VK_ERROR_OUT_OF_HOST_MEMORY', 'VK_ERROR_OUT_OF_DEVICE_MEMORY'];

// Errors that belong to extensions and features that the product never enables.
const IMPOSSIBLE = /EXTERNAL_HANDLE|OPAQUE_CAPTURE|COMPRESSION|VIDEO|IMAGE_USAGE_NOT|NOT_PERMITTED|VALIDATION_FAILED/;

/** The errors that the installed registry lists for a command. It predates ARM's, which all list these two. */
function documentedErrors(call: string, registry: string): string[] {
  if (call.endsWith('ARM')) return /Cmd|Destroy|MemoryRequirements/.test(call) ? [] : OUT_OF_MEMORY;
  const pattern = new RegExp(`errorcodes="([^"]+)"[^>]*>\\s*<proto><type>VkResult</type>\\s*<name>${call}<`);
  const errors = pattern.exec(registry)?.[1].replace('FRAGMENTATION_EXT', 'FRAGMENTATION').split(',') ?? [];
  return errors.filter((error) => !IMPOSSIBLE.test(error));
}

// The loader also makes these calls for itself, within other commands, and may pass over a driver that fails them.
const THROUGH_THE_LOADER = /^vk(Enumerate|CreateInstance)/;

const HINT = sceneTruth(SCENE);

/** Reaches every call that a session can make. */
async function job({ open, backend }: Subject): Promise<void> {
  const features = { cost: true, backward: true, globalFlow: true, hintGrid: 4, allowRegions: true } as const;
  await using session = await open({ ...features, inputFormat: backend === 'nvidia' ? 'nv12' : 'gray' });
  await session.compute(...PAIR, { hint: HINT, regions: [{ x: 0, y: 0, width: 64, height: 32 }] });
  await drain(session.stream(frames(3)));
}

function expectReported(error: unknown, call: string, result: string, label: string): void {
  if (THROUGH_THE_LOADER.test(call) && error === undefined) return;
  if (error instanceof NoDeviceError) {
    // Until a device has been created, a failure may mean that there is none to be had.
    expect(call, label).toMatch(/^vk(Enumerate|CreateInstance|GetPhysicalDevice|CreateDevice)/);
    if (!THROUGH_THE_LOADER.test(call)) expect(error.message, label).toContain(result);
  } else if (call === 'vkGetPhysicalDeviceImageFormatProperties2' && result === 'VK_ERROR_FORMAT_NOT_SUPPORTED') {
    // This one is the query's answer, not its failure.
    expect(error, label).toBeInstanceOf(ValidationError);
  } else {
    expect(error, label).toBeInstanceOf(VulkanError);
    // A lost device also fails the wait for an earlier pair, which is heard first.
    const anyCall = THROUGH_THE_LOADER.test(call) || result === 'VK_ERROR_DEVICE_LOST';
    expect(error, label).toMatchObject(anyCall ? { result } : { call, result });
  }
}

async function injectOnce(subject: Subject, call: string, result: string, nth: number): Promise<void> {
  driver.reset();
  driver.setTiming(0);
  driver.inject(call, result, nth);
  const error = await job(subject).catch((thrown) => thrown);
  const label = `${result} at call ${nth} of ${call}`;
  expect(driver.stats().pendingInjections, label).toBe(0);
  expectReported(error, call, result, label);
  expect(driver.takeViolations(), label).toEqual([]);
  driver.reset();
}

async function countCalls(subject: Subject): Promise<Record<string, number>> {
  driver.reset();
  driver.setTiming(0);
  await job(subject);
  return driver.callCounts();
}

describeEach(
  GPUS,
  (subject) => {
    test('each documented error at each call is reported, leaks nothing, and leaves the device usable', async () => {
      const registry = readFileSync('/usr/share/vulkan/registry/vk.xml', 'utf8');
      const cold = await countCalls(subject);
      const warm = await countCalls(subject);
      await expectNothingLeft(subject);
      const tried = new Set<string>();
      for (const [call, count] of Object.entries(cold)) {
        for (const result of documentedErrors(call, registry)) {
          for (let nth = 1; nth <= count; nth++) {
            await injectOnce(subject, call, result, nth);
            // Starting afresh is slow, and only needed for calls that a kept instance or device would spare.
            if (warm[call] !== count) await expectNothingLeft(subject, `${result} at ${call}`);
          }
          await expectNewSessionWorks(subject);
          await expectNothingLeft(subject, `${result} at ${call}`);
          tried.add(call);
        }
      }
      const own = subject.backend === 'arm' ? 'vkCreateDataGraphPipelinesARM' : 'vkBindOpticalFlowSessionImageNV';
      const expected = [own, 'vkCreateDevice', 'vkAllocateMemory', 'vkEndCommandBuffer', 'vkQueueSubmit2'];
      expect([...tried]).toEqual(expect.arrayContaining(expected));
    }, 600_000);
  },
  // Hundreds of instances are created, and the layer takes a tenth of a second over each.
  { layer: false },
);
