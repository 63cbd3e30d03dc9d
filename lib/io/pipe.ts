import { Socket, type SocketConstructorOpts } from 'node:net';
import type { Readable } from 'node:stream';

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
  _handle?: { useUserBuffer?: unknown; reading: boolean; readStop(): void } | null;
}

/** Node reads straight into our memory only for a socket that we make, so ours takes over the handle of the child's. */
function readDirectly(stream: NodePipe, sink: PipeSink): Pipe | undefined {
  const handle = stream._handle;
  if (process.versions.bun || process.versions.deno || typeof handle?.useUserBuffer !== 'function') return undefined;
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
