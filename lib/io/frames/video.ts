import { buffer } from 'node:stream/consumers';
import { startFfmpeg } from '../ffmpeg.js';
import { inputError, reading } from '../file-errors.js';
import type { Picture } from '../sharp.js';
import { inputArguments } from '../video/input.js';

/** The picture in an image file that only ffmpeg reads. */
export async function* decodeVideo(
  path: string,
  options: { format: 'rgb'; demuxer: readonly string[] },
): AsyncGenerator<Picture, void> {
  const output = '-frames:v 1 -pix_fmt rgb24 -c:v ppm -f image2pipe pipe:1'.split(' ');
  const args = (url: string): string[] => ['-xerror', '-f', ...options.demuxer, ...inputArguments(url, {}), ...output];
  const ffmpeg = await reading(path, () => startFfmpeg({ path, mode: 'r', args }));
  const bytes = await buffer(ffmpeg.child.stdout);
  const failure = await ffmpeg.ended;
  if (failure) throw inputError(path, `it is broken, cut short or of an unknown format (${failure})`);
  const header = /^P6\n(\d+) (\d+)\n255\n/.exec(bytes.toString('latin1', 0, 32));
  if (header)
    yield {
      width: Number(header[1]),
      height: Number(header[2]),
      data: bytes.subarray(header[0].length),
      format: 'rgb',
    };
}
