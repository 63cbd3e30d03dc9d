import { inputError } from '../file-errors.js';
import { pairUp } from '../names/pairs.js';
import { noticeAbout, someOf } from '../notice.js';
import { inFolder } from '../paths.js';
import type { ClipOptions } from './clip.js';
import { listImages, refuseTwins, unnumberedAmong } from './folder-listing.js';

/** The paths of a folder's images two by two, such as _a with _b. Refuses names that do not pair up. */
export async function listPairs(
  folder: string,
  { match, onNotice }: Pick<ClipOptions, 'match' | 'onNotice'> = {},
): Promise<[first: string, second: string][]> {
  const images = await listImages(folder, match);
  refuseTwins(folder, images);
  const pairing = pairUp(images, unnumberedAmong(images));
  if ('problem' in pairing) {
    const remedy = 'leave files out with --match, or name the pairs in a list with two paths a line';
    throw inputError(folder, `its images do not pair up for --pairs: ${pairing.problem}; ${remedy}`);
  }
  if (pairing.strays.length > 0) onNotice?.(noticeAbout(folder, `left out ${someOf(pairing.strays)}, with no partner`));
  return pairing.pairs.map(([first, second]) => [inFolder(folder, first), inFolder(folder, second)]);
}
