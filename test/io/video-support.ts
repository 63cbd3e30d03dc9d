import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, onTestFinished, vi } from 'vitest';
import { readFrames } from '../../lib/io/index.js';
import { drain } from './fixtures.js';

/** Every frame of a source that must read without an error. */
export async function readAll(path: string, options?) {
  const { items, error } = await drain(readFrames(path, options));
  expect(error).toBeUndefined();
  return items;
}

/** Where each packet of a video lies in its file, in the order of decoding. */
export function packetsOf(path: string): { pos: number; size: number }[] {
  const args = ['-v', 'quiet', '-select_streams', 'v', '-show_entries', 'packet=pos,size', '-of', 'json', path];
  const { packets } = JSON.parse(execFileSync('ffprobe', args, { encoding: 'utf8' }));
  return packets.map(({ pos, size }) => ({ pos: Number(pos), size: Number(size) }));
}

/** Records each start of ffmpeg for the rest of a test. The result gives the process ids and arguments so far. */
export function spyOnFfmpeg(folder: string): () => { pid: number; args: string }[] {
  const real = process.env.VK_OPTICAL_FLOW_FFMPEG ?? 'ffmpeg';
  const [script, log] = [`${folder}/spy`, `${folder}/starts`];
  writeFileSync(script, `#!/bin/sh\necho "$$ $*" >> '${log}'\nexec '${real}' "$@"\n`, { mode: 0o755 });
  vi.stubEnv('VK_OPTICAL_FLOW_FFMPEG', script);
  onTestFinished(() => void vi.unstubAllEnvs());
  return () => {
    const lines = existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : [];
    return lines.map((line) => ({ pid: Number.parseInt(line, 10), args: line }));
  };
}
