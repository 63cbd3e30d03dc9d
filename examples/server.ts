// Answers two uploaded images with their flow: npx tsx examples/server.ts 8080
// curl -F first=@a.png -F second=@b.png http://127.0.0.1:8080 -o ab.flo
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { computeFlow, FlowError } from 'vk-optical-flow';
import { encodeFlow, readFrame } from 'vk-optical-flow/io';

async function flowFile(request: IncomingMessage, signal: AbortSignal): Promise<Uint8Array> {
  if (!(Number(request.headers['content-length']) <= 32e6)) throw new TypeError('send a form of at most 32 MB');
  const headers = { 'content-type': request.headers['content-type'] ?? '' };
  const form = await new Response(await buffer(request), { headers }).formData();
  const image = async (name: string) => readFrame(Buffer.from(await new Response(form.get(name)).arrayBuffer()));
  const { forward } = await computeFlow(await image('first'), await image('second'), { signal });
  return encodeFlow(forward.dense(), { format: 'flo' });
}

const server = createServer(async (request, response) => {
  const gone = new AbortController(); // A client that leaves gives up its place in the queue.
  response.on('close', () => gone.abort());
  try {
    response.end(await flowFile(request, gone.signal));
  } catch (error) {
    const badInput = error instanceof FlowError ? /INPUT|VALIDATION/.test(error.code) : error instanceof TypeError;
    response.writeHead(badInput ? 400 : 500).end(`${error}\n`);
  }
});
server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
