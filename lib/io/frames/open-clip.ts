import { constants, createReadStream, openSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Socket } from 'node:net';
import { addAbortSignal, type Readable } from 'node:stream';
import { describeCause, inputError, reading } from '../file-errors.js';
import { digest, fileFingerprint } from '../fingerprint.js';
import { HEAD_BYTES, hasMark, type InputFile, withInputFile } from '../input-file.js';
import { systemPath } from '../paths.js';
import { PNG_MARK } from '../png-header.js';
import type { Picture } from '../sharp.js';
import { applyRequest, type SourceFrame } from './apply-request.js';
import { ByteReader } from './byte-reader.js';
import type { Clip, ClipFacts, ClipFrame, ClipOptions, FrameRequest } from './clip.js';
import { openFolder } from './folder.js';
import { isImageName } from './image.js';
import { decodeVideo } from './video.js';
import { decodeY4m, Y4M_MARK } from './y4m.js';

const TS_PACKET_BYTES = 188;
const TS_SYNC_BYTE = 0x47;

async function* chunksOf(path: string, stream: Readable, signal?: AbortSignal): AsyncGenerator<Buffer, void> {
  try {
    yield* signal ? addAbortSignal(signal, stream) : stream;
  } catch (error) {
    signal?.throwIfAborted();
    throw inputError(path, describeCause(error), error);
  }
}

function select(
  path: string,
  facts: ClipFacts,
  all: AsyncIterable<Picture>,
  request: FrameRequest,
): AsyncGenerator<ClipFrame, void> {
  const frames = async function* (): AsyncGenerator<SourceFrame, void> {
    let index = 0;
    for await (const picture of all) {
      const { rate } = facts;
      yield { time: rate && index / rate, duration: rate && 1 / rate, load: async () => picture };
      index++;
    }
  };
  return applyRequest({ path, facts, frames: frames() }, request);
}

/** Y4M from a pipe or from standard input. `path` is its name in messages. */
export async function openStream(path: string, stream: Readable, { signal }: ClipOptions): Promise<Clip> {
  const reader = new ByteReader(chunksOf(path, stream, signal));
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
    read: (request) => select(path, facts, decodeY4m(path, reader, facts), request),
    close: () => stream.destroy(),
  };
}

/** A stream of a named pipe. Unlike a file stream it waits on no thread, so it can be closed while it waits. */
export function openPipe(path: string): Readable {
  const fd = openSync(systemPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
  return new Socket({ fd, readable: true, writable: false });
}

async function* readY4mFile({ path, size }: InputFile, facts: ClipFacts): AsyncGenerator<Picture, void> {
  const stream = createReadStream(systemPath(path), { highWaterMark: 2 ** 20 });
  try {
    yield* decodeY4m(path, new ByteReader(chunksOf(path, stream)), facts, size);
  } finally {
    stream.destroy();
  }
}

/** Refuses what ffmpeg would accept and should not: it follows playlists, and even renders a text as a video. */
function checkIsVideo({ path, head }: InputFile): void {
  const start = head.toString('latin1');
  const isAnimation = hasMark(head, 'GIF8') || (hasMark(head, PNG_MARK) && start.includes('acTL'));
  if (isImageName(path) && !isAnimation) {
    throw inputError(path, 'it is one image; flow needs two images, a folder of them or a video');
  }
  if (/^(#EXTM3U|ffconcat)|^[^\0]*<MPD/.test(start) || /^[\t\n\r -\xff]*$/.test(start)) {
    throw inputError(path, 'it is text, not a video. Playlists are not followed; name the videos themselves');
  }
}

/** Whether an AVI or MPEG-TS file ends early, which ffmpeg misses if the cut falls between two video packets. */
function endsEarly({ head, size }: InputFile): boolean {
  if (hasMark(head, 'RIFF') && hasMark(head, 'AVI ', 8)) {
    const declared = head.readUInt32LE(4);
    // A writer that could not go back to the header leaves all ones there.
    return declared !== 0xffffffff && declared + 8 > size;
  }
  return [0, 1, 2, 3].every((packet) => head[packet * TS_PACKET_BYTES] === TS_SYNC_BYTE) && size % TS_PACKET_BYTES > 0;
}

function openFile(file: InputFile, options: ClipOptions): Clip {
  const { path } = file;
  const isY4m = hasMark(file.head, Y4M_MARK);
  if (!isY4m) checkIsVideo(file);
  const facts: ClipFacts = {};
  const frames = isY4m
    ? readY4mFile(file, facts)
    : decodeVideo(path, { ...options, format: 'gray', cutShort: endsEarly(file), facts });
  return {
    path,
    files: [path],
    isStream: false,
    facts,
    fingerprint: () => fileFingerprint(path),
    read: (request) => select(path, facts, frames, request),
  };
}

/** Opens a video, a Y4M file or a folder of images, and with `allowPipe` a named pipe that carries Y4M. */
export async function openClip(path: string, options: ClipOptions & { allowPipe?: boolean }): Promise<Clip> {
  const stats = await reading(path, () => stat(systemPath(path)));
  if (stats.isDirectory()) return reading(path, () => openFolder(path, options));
  if (options.allowPipe && stats.isFIFO()) {
    return openStream(path, await reading(path, async () => openPipe(path)), options);
  }
  return withInputFile(path, async (file) => openFile(file, options));
}
