/** This package's version. It is written out because a bundled program has no package.json to read it from. */
export const VERSION = '0.2.0';
