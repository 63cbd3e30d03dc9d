import type { InputFormat } from '../../backends/backend.js';
import { FRAME_FORMATS, type Frame, type FrameFormat, frameBytes } from '../../field/frame.js';
import { atLeast, type Check, demand, openSession, type Target } from '../check.js';
import { showsMotion } from '../measure.js';
import { type GrayFrame, scenePair } from '../scenes.js';

const ROW_PADDING = 12;

/** The same picture in another layout, with padded rows. Red is flat, so a channel that stands in for luma shows. */
function inFormat({ width, height, data: gray }: GrayFrame, format: FrameFormat): Frame {
  const pixelBytes = /^[rgba]{3,4}$/.test(format) ? format.length : 1;
  const textured = pixelBytes === 1 ? [0] : [format.indexOf('g'), format.indexOf('b')];
  const stride = width * pixelBytes + ROW_PADDING;
  const data = new Uint8Array(frameBytes(format, width, height, stride)).fill(128);
  for (const channel of textured) {
    for (let y = 0; y < height; y++) {
      for (let x = 0; x < width; x++) data[y * stride + x * pixelBytes + channel] = gray[y * width + x];
    }
  }
  return { width, height, data, format, stride };
}

async function everyFrameFormat(target: Target, inputFormat: InputFormat): Promise<string> {
  const size = atLeast(target, 256, 192);
  await using session = await openSession(target, size, { inputFormat });
  for (const [index, format] of FRAME_FORMATS.entries()) {
    // Each format moves differently, so that frames left over from the last one do not pass.
    const motion = { x: 6 - 2 * index, y: -3 };
    const [first, second] = scenePair({ ...size, motion });
    const { forward } = await session.compute(inFormat(first, format), inFormat(second, format));
    const { found, detail } = showsMotion(forward, motion);
    demand(found, `from ${format} frames: ${detail}`);
  }
  return `from ${FRAME_FORMATS.join(', ')} frames`;
}

/** Every layout of a caller's frame, through every layout that the device takes. */
export function formatChecks(target: Target): Check[] {
  return target.inputFormats.map((format) => ({
    name: `input/${format}`,
    run: () => everyFrameFormat(target, format),
  }));
}
