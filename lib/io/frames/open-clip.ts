import { constants, openSync } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { addAbortSignal, type Readable } from 'node:stream';
import { describeCause, inputError, reading } from '../file-errors.js';
import { digest, fileFingerprint } from '../fingerprint.js';
import { HEAD_BYTES, hasMark, type InputFile, withInputFile } from '../input-file.js';
import { systemPath } from '../paths.js';
import { openVideo } from '../video/open-video.js';
import { ByteReader } from './byte-reader.js';
import type { Clip, ClipFacts, ClipFrame, ClipOptions, FrameRequest } from './clip.js';
import { openFolder } from './folder.js';
import { openStack } from './stack.js';
import { readY4m, Y4M_MARK } from './y4m.js';

const CHUNK_BYTES = 2 ** 20;

async function* chunksOf(path: string, stream: Readable, signal?: AbortSignal): AsyncGenerator<Buffer, void> {
  try {
    yield* signal ? addAbortSignal(signal, stream) : stream;
  } catch (error) {
    signal?.throwIfAborted();
    throw inputError(path, describeCause(error), error);
  }
}

/** Y4M from a pipe or from standard input. `path` is its name in messages. */
export async function openStream(path: string, stream: Readable, options: ClipOptions): Promise<Clip> {
  const reader = new ByteReader(chunksOf(path, stream, options.signal));
  const mark = await reader.peek(Y4M_MARK.length);
  if (!hasMark(mark, Y4M_MARK)) {
    stream.destroy();
    const remedy = 'a pipe must carry Y4M, as from "ffmpeg -i VIDEO -f yuv4mpegpipe -"';
    throw inputError(path, `it is ${mark.length === 0 ? 'empty' : 'not Y4M'}; ${remedy}`);
  }
  const facts: ClipFacts = {};
  return {
    path,
    files: [],
    isStream: true,
    facts,
    fingerprint: async () => digest(await reader.peek(HEAD_BYTES)),
    read: (request) => readY4m({ path, reader, options, facts }, request),
    close: () => stream.destroy(),
  };
}

/** A stream of a named pipe. Unlike a file stream it waits on no thread, so it can be closed while it waits. */
export function openPipe(path: string): Readable {
  const fd = openSync(systemPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
  return new Socket({ fd, readable: true, writable: false });
}

/** A file's bytes, in two buffers by turns, so that a chunk lasts while the next is in use. */
async function* chunksOfFile(path: string, signal?: AbortSignal): AsyncGenerator<Buffer, void> {
  const handle = await reading(path, () => open(systemPath(path)));
  const buffers = [0, 1].map(() => Buffer.allocUnsafeSlow(CHUNK_BYTES));
  try {
    for (;;) {
      signal?.throwIfAborted();
      const { bytesRead, buffer } = await reading(path, () => handle.read(buffers.reverse()[0], 0, CHUNK_BYTES));
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } finally {
    await handle.close();
  }
}

function openY4mFile({ path, size }: InputFile, options: ClipOptions): Clip {
  const facts: ClipFacts = {};
  async function* read(request: FrameRequest): AsyncGenerator<ClipFrame, void> {
    const chunks = chunksOfFile(path, options.signal);
    try {
      yield* readY4m({ path, reader: new ByteReader(chunks), options, facts, size }, request);
    } finally {
      await chunks.return();
    }
  }
  return { path, files: [path], isStream: false, facts, fingerprint: () => fileFingerprint(path), read };
}

async function openFile(file: InputFile, options: ClipOptions): Promise<Clip> {
  if (hasMark(file.head, Y4M_MARK)) return openY4mFile(file, options);
  return (await openStack(file, options)) ?? openVideo(file, options);
}

/** Opens a video, a Y4M file or a folder of images, and with `allowPipe` a named pipe that carries Y4M. */
export async function openClip(path: string, options: ClipOptions & { allowPipe?: boolean }): Promise<Clip> {
  const stats = await reading(path, () => stat(systemPath(path)));
  if (stats.isDirectory()) return reading(path, () => openFolder(path, options));
  if (options.allowPipe && stats.isFIFO()) {
    return openStream(path, await reading(path, async () => openPipe(path)), options);
  }
  return withInputFile(path, (file) => openFile(file, options));
}
