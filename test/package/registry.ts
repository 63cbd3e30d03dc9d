import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { npm, ROOT } from '../../scripts/setup/commands.js';
import { succeed } from './support.js';

/** Starts a registry on this machine that has a tarball of ours as published, and sends all else on to npm's own. */
export async function startRegistry(tarball: string): Promise<{ url: string; server: Server }> {
  const upstream = (await succeed(ROOT, [...npm(), 'config', 'get', 'registry'])).stdout.trim().replace(/\/$/, '');
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const { name, version } = manifest;
  const bytes = readFileSync(tarball);

  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const file = `/${name}/-/${name}-${version}.tgz`;
  const dist = { tarball: url + file, integrity: `sha512-${createHash('sha512').update(bytes).digest('base64')}` };
  const listing = JSON.stringify({
    name,
    'dist-tags': { latest: version },
    // Package managers hold back a version that is very new.
    time: { [version]: new Date(0) },
    versions: { [version]: { ...manifest, dist } },
  });

  server.on('request', (request, response) => {
    if (request.url === `/${name}`) response.writeHead(200, { 'content-type': 'application/json' }).end(listing);
    else if (request.url === file) response.end(bytes);
    else response.writeHead(307, { location: upstream + request.url }).end();
  });
  return { url, server };
}
