// The flow between two images: npx tsx examples/pair.ts FIRST SECOND OUT.flo
import { computeFlow } from 'vk-optical-flow';
import { readFrame, writeFlow } from 'vk-optical-flow/io';

const [firstPath, secondPath, outputPath] = process.argv.slice(2);
const [first, second] = await Promise.all([readFrame(firstPath), readFrame(secondPath)]);

const { forward, globalFlow, backend, reason } = await computeFlow(first, second, { grid: 2, globalFlow: true });
await writeFlow(outputPath, forward.dense());

console.log(`back end: ${backend}, because ${reason}`);
console.log(`dominant motion: ${globalFlow?.x.toFixed(1)}, ${globalFlow?.y.toFixed(1)} px`);
