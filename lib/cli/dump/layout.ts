import { EXTENSIONS, type FlowFormat, filesOf, withSuffix } from '../../io/flow/formats.js';
import { inFolder } from '../../io/paths.js';

/** Everything that may be written for one pair. Each name but the first is also that of a subfolder or a suffix. */
export const PARTS = ['forward', 'backward', 'cost', 'backward-cost', 'global'] as const;

/** One thing that is written for a pair. */
export type Part = (typeof PARTS)[number];

/** Which results there are, beside the forward flow. */
export interface Contents {
  format: FlowFormat;
  backward: boolean;
  cost: boolean;
  globalFlow: boolean;
}

/** Where results go. */
export interface Layout {
  readonly format: FlowFormat;
  readonly parts: readonly Part[];
  /** The folder that holds a part's numbered files, if it has such. */
  folderOf(part: Part): string | undefined;
  /** The files of one part of the pair that starts at frame `index`. Only `xy` has two. */
  filesOf(part: Part, index: number): string[];
}

/** Whether a part holds vectors. */
export function isFlowPart(part: Part): part is 'forward' | 'backward' {
  return part === 'forward' || part === 'backward';
}

function extensionOf(part: Part, format: FlowFormat): string {
  return isFlowPart(part) ? EXTENSIONS[format] : part === 'global' ? '.json' : '.npy';
}

function makeLayout(contents: Contents, folderOf: Layout['folderOf'], singleFile?: (part: Part) => string): Layout {
  const { format, backward, cost, globalFlow } = contents;
  const present = { forward: true, backward, cost, 'backward-cost': backward && cost, global: globalFlow };
  return {
    format,
    parts: PARTS.filter((part) => present[part]),
    folderOf,
    filesOf(part, index) {
      const folder = folderOf(part);
      const name = String(index).padStart(6, '0') + extensionOf(part, format);
      const path = folder === undefined && singleFile ? singleFile(part) : inFolder(folder ?? '.', name);
      return isFlowPart(part) ? filesOf(path, format) : [path];
    },
  };
}

function beside(path: string, format: FlowFormat): (part: Part) => string {
  return (part) => {
    if (part === 'forward') return path;
    return withSuffix(path, `.${part}`, part === 'backward' ? undefined : extensionOf(part, format));
  };
}

/** out.flo, out.backward.flo, out.cost.npy, out.backward-cost.npy and out.global.json. */
export function pairLayout(path: string, contents: Contents): Layout {
  return makeLayout(contents, () => undefined, beside(path, contents.format));
}

/** OUT/000000.flo, with the other parts in subfolders, so that OUT/*.flo is the forward flow alone. */
export function folderLayout(folder: string, contents: Contents): Layout {
  return makeLayout(contents, (part) => (part === 'forward' ? folder : inFolder(folder, part)));
}

/** out.mp4 and out.backward.mp4, with numbered files in out.cost/, out.backward-cost/ and out.global/. */
export function videoLayout(path: string, contents: Contents): Layout {
  const folderOf = (part: Part): string | undefined =>
    isFlowPart(part) ? undefined : withSuffix(path, `.${part}`, '');
  return makeLayout(contents, folderOf, beside(path, contents.format));
}

/** Whether a format's files are images. */
export function isPictureFormat(format: FlowFormat): boolean {
  return format === 'kitti' || format === 'color' || format === 'xy';
}
