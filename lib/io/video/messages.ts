// ffmpeg's threads write into the middle of each other's lines, so none of these is anchored.

/** The container lacks some bytes. In a transport stream it may only be a join. */
export const DATA_MISSING = /Packet corrupt|corrupt input packet|partial file|ended prematurely|Truncating packet/;

/** Matroska's demuxer has met garbage, and skips to the next cluster. */
export const DATA_SKIPPED = /invalid as first byte of an EBML number|exceeds containing master|Invalid length 0x/;

/** The frame that the decoder gives next is itself damaged. */
export const FRAME_DAMAGED = /corrupt decoded frame/;

/** The decoder could not make sense of a packet. Frames that it gives later may have been predicted from it. */
export const PACKET_DAMAGED = new RegExp(
  [
    // From ffmpeg itself, for any codec.
    ...['Error while decoding', 'Decoding error', 'Error submitting packet to dec'],
    // From decoders that hide the damage and go on.
    ...['concealing \\d+ DC', 'error while decoding MB', 'Error parsing NAL unit', 'undecodable NALU'],
    ...['Could not find ref with POC', 'is outside the valid range', 'error y=\\d+ x=\\d+', 'slice CRC mismatch'],
  ].join('|'),
);

/** A device for hardware decoding did not open. */
export const NO_DEVICE = /Device creation failed/;

/** `-hwaccel auto` has found a device. */
export const DEVICE_CHOSEN = /Using auto hwaccel type/;
