import { Socket, type SocketConstructorOpts } from 'node:net';
import type { Readable } from 'node:stream';
import { addon } from '../addon/load.js';
import { type NativeReader, type PipeAddon, pipeAddon } from '../addon/pipe.js';

/** The longest that bytes wait on the reading thread for more to come. */
const MAX_DELAY_MS = 100;

/** Takes the bytes of a pipe, in memory of its own. */
export interface PipeSink {
  /** Where the next bytes go. It is asked right after `filled`, even if that has paused the pipe. */
  space(): Uint8Array;
  /** Says how much of that space was filled. False pauses the pipe. */
  filled(length: number): boolean;
  ended(): void;
}

/** A pipe that is being read. */
export interface Pipe {
  resume(): void;
  destroy(): void;
}

interface NodePipe extends Readable {
  _handle?: { fd: number; useUserBuffer?: unknown; reading: boolean; readStop(): void } | null;
}

/** The handle behind a child's stream. Other runtimes only imitate it. */
function handleOf({ _handle: handle }: NodePipe): NodePipe['_handle'] {
  return process.versions.bun || process.versions.deno || typeof handle?.useUserBuffer !== 'function' ? null : handle;
}

/** Where the addon does not load or can start no thread, the pipe is still read, since its child would wait for ever. */
function openReader(stream: NodePipe): { native: PipeAddon; reader: NativeReader } | undefined {
  try {
    const [handle, native] = [handleOf(stream), pipeAddon()];
    return handle && native ? { native, reader: native.openReader(handle.fd) } : undefined;
  } catch {
    return undefined;
  }
}

function readOnThread(stream: NodePipe, sink: PipeSink): Pipe | undefined {
  const opened = openReader(stream);
  if (!opened) return undefined;
  const { native, reader } = opened;
  stream.destroy();
  let resume = (): void => {};
  let isOver = false;
  const pump = async (): Promise<void> => {
    // The delay starts short, for whoever wants only the first bytes.
    for (let delayMs = 2; !isOver; delayMs = Math.min(2 * delayMs, MAX_DELAY_MS)) {
      const length = await native.fill(reader, sink.space(), delayMs);
      isOver ||= length === 0;
      if (!isOver && !sink.filled(length)) await new Promise<void>((resolve) => (resume = resolve));
    }
    addon().close(reader);
    sink.ended();
  };
  pump();
  const destroy = (): void => {
    if (!isOver) native.end(reader);
    isOver = true;
    resume();
  };
  return { resume: () => resume(), destroy };
}

/** Node reads straight into our memory only for a socket that we make, so ours takes over the handle of the child's. */
function readDirectly(stream: NodePipe, sink: PipeSink): Pipe | undefined {
  const handle = handleOf(stream);
  if (!handle) return undefined;
  handle.readStop();
  handle.reading = false;
  stream._handle = null;
  stream.destroy();
  const onread = { buffer: () => sink.space(), callback: (length: number) => sink.filled(length) };
  const socket = new Socket({ handle, onread, readable: true, writable: false } as SocketConstructorOpts);
  // An error closes it too, and the child's status says why.
  return socket.on('error', () => {}).once('close', () => sink.ended());
}

function readChunks(stream: Readable, sink: PipeSink): Pipe {
  let resume = (): void => {};
  let isDestroyed = false;
  const pump = async (): Promise<void> => {
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      for (let copied = 0; copied < chunk.length && !isDestroyed; ) {
        const length = chunk.copy(sink.space(), 0, copied);
        copied += length;
        if (!sink.filled(length)) await new Promise<void>((resolve) => (resume = resolve));
      }
    }
  };
  pump()
    .catch(() => {})
    .then(() => sink.ended());
  const destroy = (): void => {
    isDestroyed = true;
    stream.destroy();
    resume();
  };
  return { resume: () => resume(), destroy };
}

/** Reads a pipe of a child that has only just started, with no allocation for each chunk where the runtime can. */
export function readPipe(stream: Readable, sink: PipeSink): Pipe {
  return readDirectly(stream, sink) ?? readChunks(stream, sink);
}

/**
 * As {@link readPipe}, for a pipe that brings much. Where it can, a thread of the addon does the copying, and wakes the
 * event loop only once the sink's space is full or has waited for a while. That space is in use until `ended`.
 */
export function readPipeInBulk(stream: Readable, sink: PipeSink): Pipe {
  return readOnThread(stream, sink) ?? readPipe(stream, sink);
}
