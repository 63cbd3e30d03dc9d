// A user's program. It prints a digest of every kind of result, for each instruction set that it is given.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { computeFlow, createSession, FlowField } from 'vk-optical-flow';
import { dump, score } from 'vk-optical-flow/dataset';
import { colorize, readFrame } from 'vk-optical-flow/io';

const [a, b] = [await readFrame('frames/0.pgm'), await readFrame('frames/1.pgm')];
const { width, height } = a;

function digest(...arrays) {
  return arrays.reduce((hash, array) => hash.update(array), createHash('sha256')).digest('hex');
}

function digestFields(...fields) {
  return digest(...fields.flatMap((field) => [field.dense().vectors, field.vectors, field.cost ?? '']));
}

function fieldOf(grid, values) {
  const size = { width: Math.ceil(width / grid), height: Math.ceil(height / grid) };
  const vectors = new Float32Array(size.width * size.height * 2).map((_, at) => values[(at >> 1) % values.length]);
  return new FlowField({ ...size, grid, vectors, frameWidth: width, frameHeight: height });
}

function inColor({ data }, format) {
  const bytes = format.length;
  const channels = new Uint8Array(data.length * bytes).map((_, at) => data[Math.floor(at / bytes)] >> (at % bytes));
  return { width, height, format, data: channels };
}

async function digests() {
  const found = {};
  const hint = fieldOf(4, [3, Number.NaN, -9, 1e-40]);
  for (const level of ['fast', 'medium', 'slow']) {
    for (const grid of [1, 2, 4, 8]) {
      const options = { backend: 'cpu', level, grid, threads: 2, cost: true, backward: true, hint };
      const { forward, backward } = await computeFlow(a, b, options);
      found[`${level}, grid ${grid}`] = digestFields(forward, backward);
    }
  }

  const session = await createSession({ backend: 'cpu', width, height });
  const black = { width, height, data: new Uint8Array(width * height) };
  const fields = [];
  for await (const { forward } of session.stream([a, b, inColor(a, 'rgb'), inColor(b, 'bgra'), black, black])) {
    fields.push(forward);
  }
  await session.close();
  found.stream = digestFields(...fields);

  // Processors differ most in these: denormal numbers, the sign of zero, infinity and NaN.
  const awkward = [1e-39, 3e-38, -1.2e-38, 0, -0, Number.NaN, 7.5, Infinity, Infinity, -3e38, 3e38];
  for (const grid of [2, 4, 8]) found[`dense, grid ${grid}`] = digestFields(fieldOf(grid, awkward));

  found.color = digest(colorize(fields[0].dense()).data);
  for (const options of [{ format: 'flo' }, { format: 'xy' }, { format: 'npy', half: true, stack: true }]) {
    await dump(['frames'], { ...options, backend: 'cpu', output: 'dumped' });
    const files = readdirSync('dumped').filter((name) => /\.(flo|jpg|npy)$/.test(name));
    for (const name of files) found[name] = digest(readFileSync(`dumped/${name}`));
    rmSync('dumped', { recursive: true });
  }
  await score(['frames'], { backend: 'cpu', onRecord: (record) => (found.score = JSON.stringify(record)) });
  return { device: session.device, found };
}

const results = [];
for (const set of process.argv.slice(2)) {
  process.env.VK_OPTICAL_FLOW_SIMD = set;
  results.push(await digests());
}
console.log(JSON.stringify(results));
