import { fileFingerprint } from '../fingerprint.js';
import type { Clip, ClipOptions } from '../frames/clip.js';
import type { InputFile } from '../input-file.js';
import { examineFile } from './container.js';
import type { Video } from './job.js';
import { countFrames } from './packets.js';
import { readVideos } from './read-video.js';

/** A clip that ffmpeg decodes. */
export interface VideoClip extends Clip {
  readonly video: Video;
}

/** Whether ffmpeg decodes a clip. */
export function isVideoClip(clip: Clip): clip is VideoClip {
  return 'video' in clip;
}

/** Opens a video. ffmpeg starts only when frames are read. */
export async function openVideo(input: InputFile, options: ClipOptions): Promise<VideoClip> {
  const { path } = input;
  const video: Video = { file: await examineFile(input), options, facts: {} };
  return {
    video,
    path,
    files: [path],
    isStream: false,
    facts: video.facts,
    fingerprint: () => fileFingerprint(path),
    async *read(request) {
      for await (const batch of readVideos([{ video, request }])[0]) yield* batch;
    },
    countFrames: () => countFrames(video, video.stream?.track ?? 0),
  };
}
