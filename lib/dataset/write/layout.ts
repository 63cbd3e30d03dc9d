import { EXTENSIONS, type FlowFormat, filesOf, withSuffix } from '../../io/flow/formats.js';
import { inFolder } from '../../io/paths.js';

/** Everything that may be written for one pair. Each name but the first is also that of a subfolder or a suffix. */
export const PARTS = ['forward', 'backward', 'cost', 'backward-cost', 'global', 'occlusions'] as const;

/** One thing that is written for a pair. */
export type Part = (typeof PARTS)[number];

/** The index of the frame that a pair's flow starts from, or the name of a separate pair. */
export type PairId = number | string;

/** The options that decide which files there are, and their names. */
export interface Contents {
  format: FlowFormat;
  backward: boolean;
  cost: boolean;
  globalFlow: boolean;
  occlusions?: true;
  layout?: 'denseflow';
  firstIndex?: number;
  gap?: number;
  saveFrames?: true;
  stack?: true;
  pairs?: true;
}

/** Where results go. */
export interface Layout {
  readonly parts: readonly Part[];
  /** The folder that holds a part's files, if it has one. */
  folderOf(part: Part): string | undefined;
  /** The files of one part of a pair. Only `xy` has two. */
  filesOf(part: Part, id: PairId): string[];
}

const OTHER_EXTENSIONS = { cost: '.npy', 'backward-cost': '.npy', global: '.json', occlusions: '.png' } as const;
const STACK_NAMES: Readonly<Record<Part, string>> = {
  forward: 'flow.npy',
  backward: 'flow.npy',
  cost: 'cost.npy',
  'backward-cost': 'cost.npy',
  global: 'global.npy',
  occlusions: 'occlusions.npy',
};

/** Whether a part holds vectors. */
export function isFlowPart(part: Part): part is 'forward' | 'backward' {
  return part === 'forward' || part === 'backward';
}

/** The parts that are written. */
export function partsOf({ backward, cost, globalFlow, occlusions }: Contents): Part[] {
  const present = { forward: true, backward, cost, 'backward-cost': backward && cost, global: globalFlow, occlusions };
  return PARTS.filter((part) => present[part]);
}

function numberOf(index: number, { firstIndex = 0 }: Contents, digits: number): string {
  return String(index + firstIndex).padStart(digits, '0');
}

/** The names within its folder of one part of a pair. */
function namesOf(part: Part, id: PairId, contents: Contents): string[] {
  const { format, layout, gap, stack } = contents;
  if (stack) return [STACK_NAMES[part]];
  const stem = typeof id === 'string' ? id : numberOf(id, contents, layout === 'denseflow' ? 5 : 6);
  if (!isFlowPart(part)) return [stem + OTHER_EXTENSIONS[part]];
  if (format !== 'xy') return [stem + EXTENSIONS[format]];
  if (layout !== 'denseflow') return [`${stem}_x.jpg`, `${stem}_y.jpg`];
  const distance = gap === undefined ? '' : `${gap > 0 ? 'p' : 'm'}${Math.abs(gap)}_`;
  return [`flow_x_${distance}${stem}.jpg`, `flow_y_${distance}${stem}.jpg`];
}

/** The file of a saved colour frame. */
export function frameFile(folder: string, index: number, contents: Contents): string {
  return inFolder(folder, `img_${numberOf(index, contents, 5)}.jpg`);
}

/** out.flo, out.backward.flo, out.cost.npy, out.backward-cost.npy, out.global.json and out.occlusions.png. */
export function pairLayout(path: string, contents: Contents): Layout {
  return {
    parts: partsOf(contents),
    folderOf: () => undefined,
    filesOf(part) {
      if (!isFlowPart(part)) return [withSuffix(path, `.${part}`, OTHER_EXTENSIONS[part])];
      return filesOf(part === 'forward' ? path : withSuffix(path, `.${part}`), contents.format);
    },
  };
}

/** OUT/000000.flo, with the other parts in subfolders, so that OUT/*.flo is the forward flow alone. */
export function folderLayout(folder: string, contents: Contents): Layout {
  const folderOf = (part: Part): string => (part === 'forward' ? folder : inFolder(folder, part));
  return {
    parts: partsOf(contents),
    folderOf,
    filesOf: (part, id) => namesOf(part, id, contents).map((name) => inFolder(folderOf(part), name)),
  };
}

/** out.mp4 and out.backward.mp4, with numbered files in out.cost/, out.global/ and so on. */
export function videoLayout(path: string, contents: Contents): Layout {
  const videos = pairLayout(path, contents);
  const folderOf = (part: Part): string => withSuffix(path, `.${part}`, '');
  return {
    parts: videos.parts,
    folderOf: (part) => (isFlowPart(part) ? undefined : folderOf(part)),
    filesOf(part, id) {
      if (isFlowPart(part)) return videos.filesOf(part, id);
      return namesOf(part, id, contents).map((name) => inFolder(folderOf(part), name));
    },
  };
}

/** Every file of a pair. */
export function allFilesOf(layout: Layout, id: PairId): string[] {
  return layout.parts.flatMap((part) => layout.filesOf(part, id));
}

/** The folders of a layout's files. */
export function foldersOf(layout: Layout): string[] {
  return layout.parts.flatMap((part) => layout.folderOf(part) ?? []);
}

/** Whether a part's files are images, which could be taken for frames. */
export function isPicturePart(part: Part, { format, saveFrames, stack }: Contents): boolean {
  if (part === 'forward' && saveFrames) return true;
  return !stack && (isFlowPart(part) ? ['kitti', 'color', 'xy'].includes(format) : part === 'occlusions');
}
