const VIDEO_NAME =
  /\.(mp4|m4v|mov|qt|3gp|3g2|mkv|webm|avi|divx|wmv|asf|flv|f4v|ogv|mpe?g|m[12]v|vob|m2ts|mts|ts|mxf|dv|rm|rmvb|nut|ivf|y4m|[hx]?26[45]|hevc|mjpe?g)$/i;

/** Whether a file's name says that it is a video. */
export function isVideoName(name: string): boolean {
  return VIDEO_NAME.test(name);
}
