import { readVectors } from '../../vulkan/core/buffers.js';
import * as vk from '../../vulkan/index.js';
import { COST_ARRAYS, type FlowMaps, type PairResult } from '../backend.js';
import type { Plan } from './plan.js';
import type { PairSlot } from './slots.js';

/** Decodes a slot's results, once all that has been submitted so far has finished. */
export function readBack({ results }: PairSlot, plan: Plan): Promise<PairResult> {
  const format = plan.forward.flowVectorFormat;
  const readMaps = (flow: vk.Buffer, costs?: vk.Buffer): Promise<FlowMaps> => {
    const reading = readVectors(flow, format);
    if (!costs) return reading.then((vectors) => ({ vectors, cost: undefined }));
    return Promise.all([reading, vk.readBuffer(costs)]).then(([vectors, cost]) => ({
      vectors,
      cost: new COST_ARRAYS[plan.costFormat](cost),
    }));
  };
  const backwardFlow = results.get('backwardFlow');
  const globalFlow = results.get('globalFlow');
  const forwardMaps = readMaps(results.get('flow') as vk.Buffer, results.get('cost'));
  if (!backwardFlow && !globalFlow) return forwardMaps.then((forward) => ({ forward }));
  return Promise.all([
    forwardMaps,
    backwardFlow && readMaps(backwardFlow, results.get('backwardCost')),
    globalFlow && readVectors(globalFlow, format),
  ]).then(([forward, backward, global]) => ({
    forward,
    backward,
    globalFlow: global && { x: global[0], y: global[1] },
  }));
}
