import { readVectors } from '../../vulkan/core/buffers.js';
import * as vk from '../../vulkan/index.js';
import { COST_ARRAYS, type FlowMaps, type PairResult } from '../backend.js';
import type { Plan } from './plan.js';
import type { PairSlot } from './slots.js';

async function readMaps(plan: Plan, flow: vk.Buffer, costs?: vk.Buffer): Promise<FlowMaps> {
  const [vectors, cost] = [readVectors(flow, plan.forward.flowVectorFormat), costs && vk.readBuffer(costs)];
  return { vectors: await vectors, cost: cost && new COST_ARRAYS[plan.costFormat](await cost) };
}

/** Decodes a slot's results, once all that has been submitted so far has finished. */
export async function readBack({ results }: PairSlot, plan: Plan): Promise<PairResult> {
  const [backwardFlow, globalFlow] = [results.get('backwardFlow'), results.get('globalFlow')];
  const [forward, backward, global] = await Promise.all([
    readMaps(plan, results.get('flow') as vk.Buffer, results.get('cost')),
    backwardFlow && readMaps(plan, backwardFlow, results.get('backwardCost')),
    globalFlow && readVectors(globalFlow, plan.forward.flowVectorFormat),
  ]);
  return { forward, backward, globalFlow: global && { x: global[0], y: global[1] } };
}
