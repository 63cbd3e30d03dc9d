import { submitInTurn, type Turn } from '../../vulkan/core/submit.js';
import type * as vk from '../../vulkan/index.js';
import type { OpenDevice } from './shared-device.js';

/** The command buffers of each step of one pair, in the order in which they run. */
export interface PairCommands {
  upload: vk.CommandBuffer[];
  load: vk.CommandBuffer[];
  execute: vk.CommandBuffer;
  store: vk.CommandBuffer;
  download: vk.CommandBuffer;
}

/** Hands a pair from queue to queue. Where the flow queue can copy, the engine never waits for a handover. */
export function relay(lanes: OpenDevice, commands: PairCommands, timeout: number): Promise<void> {
  const { load, execute, store } = commands;
  const turns: Turn[] = [{ queue: lanes.upload.queue, commandBuffers: commands.upload }];
  if (lanes.copy === lanes.flow) {
    turns.push({ queue: lanes.flow.queue, commandBuffers: [...load, execute, store] });
  } else {
    turns.push(
      { queue: lanes.copy.queue, commandBuffers: load },
      { queue: lanes.flow.queue, commandBuffers: [execute] },
      { queue: lanes.copy.queue, commandBuffers: [store] },
    );
  }
  turns.push({ queue: lanes.download.queue, commandBuffers: [commands.download] });
  return submitInTurn(lanes.device, turns, timeout);
}
