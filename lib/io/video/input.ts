import { MAX_FRAME_PIXELS } from '../../field/frame.js';

/** How ffmpeg is to open a video. */
export interface InputOptions {
  /** Reads only so much of the file. */
  bytes?: number;
  /** Leaves out a packet that the end of the file has cut. */
  dropsCutPacket?: boolean;
  /** Keeps the file's own time stamps, which would otherwise be moved to start near zero. */
  keepsStamps?: boolean;
}

/** The arguments that open a local file, and no other. */
export function inputArguments(url: string, { bytes, dropsCutPacket, keepsStamps }: InputOptions): string[] {
  return [
    ...['-protocol_whitelist', bytes ? 'subfile,file' : 'file', '-max_pixels', String(MAX_FRAME_PIXELS)],
    ...(dropsCutPacket ? ['-fflags', '+discardcorrupt'] : []),
    ...(keepsStamps ? ['-copyts'] : []),
    ...['-i', bytes ? `subfile,,start,0,end,${bytes},,:${url}` : url],
  ];
}
