import { describe } from 'vitest';
import { driverMissing } from '../support/driver.js';
import { reportsFirst } from './mistakes.js';

describe.skipIf(driverMissing)('races', () => {
  for (const profile of ['rtx4090', 'arm'] as const) {
    describe(profile, () =>
      reportsFirst(profile, 'SYNC-', [
        ['copy-first no-barrier', 'read-after-write'],
        ['copy-first no-src-access', 'read-after-write'],
        ['copy-first no-dst-access', 'read-after-write'],
        ['wait-at-copy-stage', 'read-after-write'],
        ['signal-at-copy-stage', 'read-after-write'],
        ['download-does-not-wait', 'read-after-write'],
        ['copy-last no-barrier', 'write-after-read'],
        ['execute-twice', 'write-after-write'],
        ['transition-not-visible', 'write-after-write'],
        ['no-host-barrier', 'missing-host-barrier'],
        ['overwrite-staging', 'host-write-in-flight'],
        ['signal-goes-back', 'timeline-order'],
      ]),
    );
  }
  reportsFirst('rtx4090', 'SYNC-', [['destroy-in-flight', 'destroyed-in-flight']]);
});

describe.skipIf(driverMissing)('core rules', () => {
  reportsFirst('rtx4090', 'VUID-', [
    ['copy-first access-without-stage', 'VkMemoryBarrier2-dstAccessMask-07455'],
    ['copy-last access-without-stage', 'VkMemoryBarrier2-srcAccessMask-07456'],
    ['flow-stage-on-graphics-queue', 'vkCmdPipelineBarrier2-dstStageMask-03850'],
    ['wrong-old-layout', 'VkImageMemoryBarrier2-oldLayout-01197'],
    ['not-ended', 'vkQueueSubmit2-commandBuffer-03874'],
    ['destroy-after-recording', 'vkQueueSubmit2-commandBuffer-03874'],
    ['submit-to-wrong-queue', 'vkQueueSubmit2-commandBuffer-03878'],
    ['reset-in-flight', 'vkResetCommandBuffer-commandBuffer-00045'],
    ['image.tiling=1', 'VkImageCreateInfo-imageCreateMaxMipLevels-02251'],
    ['output.usage=8', 'VkImageCreateInfo-imageCreateMaxMipLevels-02251'],
    ['input.side=0', 'VkImageCreateInfo-extent-00944'],
    ['input.side=4294967295', 'VkImageCreateInfo-extent-02252'],
    ['input.format=1000156003 input.side=255', 'VkImageCreateInfo-format-04712'],
    ['input.format=1000156003', 'VkImageViewCreateInfo-format-06415'],
    ['input.usage=0', 'VkImageViewCreateInfo-image-04441'],
  ]);
  reportsFirst('rtx4090', 'RULE-', [
    ['host-memory-for-image', 'memory-type'],
    ['short-memory', 'memory-range'],
    ['one-concurrent-family', 'concurrent-families'],
    ['wrong-families', 'family-not-shared'],
    ['copy-too-large', 'copy-range'],
    ['misaligned-copy', 'copy-alignment'],
    ['no-transfer-src', 'copy-usage'],
    ['output-left-undefined', 'image-layout'],
  ]);
  reportsFirst('rtx4090', 'LEAK-at-', [
    ['leak-views', 'device-destruction'],
    ['leak-device', 'instance-destruction'],
    ['exit-without-clean-up', 'exit'],
  ]);
});
