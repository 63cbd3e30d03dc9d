import { inputError } from '../file-errors.js';
import { hasMark, type InputFile } from '../input-file.js';
import { endsOutsidePacket } from './transport-stream.js';

/** What a video's file shows before ffmpeg opens it. */
export interface VideoFile {
  path: string;
  size: number;
  /** Whether it is shorter than its container says. ffmpeg misses that if the cut falls between two packets. */
  isCutShort: boolean;
}

const RAW_NAME = /\.(yuv|i420|iyuv|yv12|nv12|nv21|yuyv|uyvy|y|gray|rgb|q?cif)$/i;
const MATROSKA_MARK = '\x1a\x45\xdf\xa3';
const MATROSKA_SEGMENT = '\x18\x53\x80\x67';
/** A fragmented MP4 file has boxes without end. Past these, a cut is left for ffmpeg to find. */
const MAX_BOXES = 256;

/** Refuses what ffmpeg would accept and should not: it follows playlists, and even renders a text as a video. */
function checkIsVideo({ path, head }: InputFile): void {
  if (RAW_NAME.test(path)) {
    const size = /(\d+x\d+)[^/\\]*$/.exec(path)?.[1] ?? 'WIDTHxHEIGHT';
    const pipe = `ffmpeg -f rawvideo -pixel_format yuv420p -video_size ${size} -i FILE -f yuv4mpegpipe - | vk-optical-flow dump - -o OUT`;
    throw inputError(path, `raw YUV records no frame size or pixel format. Name them, and pipe it in as Y4M: ${pipe}`);
  }
  const start = head.toString('latin1');
  if (/^(#EXTM3U|ffconcat)|^[^\0]*<MPD/.test(start) || /^[\t\n\r -\xff]*$/.test(start)) {
    throw inputError(path, 'it is text, not a video. Playlists are not followed; name the videos themselves');
  }
}

async function isMp4CutShort({ size, head, read }: InputFile): Promise<boolean> {
  for (let offset = 0, count = 0; offset + 16 <= size && count < MAX_BOXES; count++) {
    const box = offset + 16 <= head.length ? head.subarray(offset) : await read(offset, 16);
    const length = box.readUInt32BE(0) === 1 ? Number(box.readBigUInt64BE(8)) : box.readUInt32BE(0);
    // A length of 0 runs to the end of the file.
    if (length < 8) return false;
    offset += length;
    // Some cameras put data of their own after the last box.
    if (offset > size) return hasMark(box, 'mdat', 4) || hasMark(box, 'moof', 4);
  }
  return false;
}

function isMatroskaCutShort({ head, size }: InputFile): boolean {
  const at = head.subarray(0, 256).indexOf(MATROSKA_SEGMENT, 'latin1') + MATROSKA_SEGMENT.length;
  // Writers that go back to fill in the length leave eight bytes for it. All ones mean that it is unknown.
  if (at < MATROSKA_SEGMENT.length || head[at] !== 1 || at + 8 > head.length || head[at + 1] !== 0) return false;
  return at + 8 + head.readUIntBE(at + 2, 6) > size;
}

function isAviCutShort({ head, size }: InputFile): boolean {
  const declared = head.readUInt32LE(4);
  // A writer that could not go back to the header leaves all ones there.
  return declared !== 0xffffffff && declared + 8 > size;
}

async function isCutShort(file: InputFile): Promise<boolean> {
  const { head, size } = file;
  if (hasMark(head, 'ftyp', 4) || hasMark(head, 'moov', 4)) return isMp4CutShort(file);
  if (hasMark(head, MATROSKA_MARK)) return isMatroskaCutShort(file);
  if (hasMark(head, 'RIFF') && hasMark(head, 'AVI ', 8)) return isAviCutShort(file);
  return endsOutsidePacket(head, size);
}

/** Checks what can be checked of a video without ffmpeg. */
export async function examineFile(file: InputFile): Promise<VideoFile> {
  checkIsVideo(file);
  return { path: file.path, size: file.size, isCutShort: await isCutShort(file) };
}
