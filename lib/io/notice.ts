import { printable } from './paths.js';

/** How many items a message names. */
export const NAMED_ITEMS = 5;

/** A notice about a file or folder, safe for a terminal. */
export function noticeAbout(path: string, text: string): string {
  return printable(`${path}: ${text}`);
}

/** The first few items, and how many more there are. */
export function someOf(items: readonly string[]): string {
  const more = items.length - NAMED_ITEMS;
  return items.slice(0, NAMED_ITEMS).join(', ') + (more > 0 ? ` and ${more} more` : '');
}
