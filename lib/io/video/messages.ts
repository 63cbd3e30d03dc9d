// ffmpeg's threads write into the middle of each other's lines, so none of these is anchored.

/** The container lacks some bytes. In a transport stream it may only be a join. */
export const DATA_MISSING = /Packet corrupt|corrupt input packet|partial file|ended prematurely|Truncating packet/;

/** Matroska's demuxer has met garbage, and skips to the next cluster. */
export const DATA_SKIPPED = /invalid as first byte of an EBML number|exceeds containing master|Invalid length 0x/;

/** The frame that the decoder gives next is itself damaged. */
export const FRAME_DAMAGED = /corrupt decoded frame/;

/** Matches what any of the patterns matches. */
function anyOf(...patterns: readonly RegExp[]): RegExp {
  return new RegExp(patterns.map(({ source }) => source).join('|'));
}

/** The decoder could not make sense of a packet. Frames that it gives later may have been predicted from it. */
export const PACKET_DAMAGED = anyOf(
  // From ffmpeg itself, for any codec.
  /Error while decoding|Decoding error|Error submitting packet to dec/,
  // From decoders that hide the damage and go on: MPEG and H.264, HEVC's pictures, MJPEG, FFV1.
  /concealing \d+ DC|error while decoding MB/,
  /Error parsing NAL unit|undecodable NALU: (1?\d|2[01])\b|Could not find ref with POC|is outside the valid range/,
  /error y=\d+ x=\d+/,
  /slice CRC mismatch/,
);

/** Any sign that a video is not whole. */
export const ANY_COMPLAINT = anyOf(DATA_MISSING, DATA_SKIPPED, FRAME_DAMAGED, PACKET_DAMAGED);

/** A device for hardware decoding did not open. */
export const NO_DEVICE = /Device creation failed/;

/** `-hwaccel auto` has found a device. */
export const DEVICE_CHOSEN = /Using auto hwaccel type/;
