import type { DumpRun } from '../dump-run.js';
import type { InputGuard } from '../inputs/guard.js';
import type { Destination } from './destination.js';
import { hasFixedSelection } from './record.js';
import type { ResultFolder } from './result-folder.js';

/** A file for each pair. If the input fails, those before the failure are kept. */
export function folderDestination(run: DumpRun, folder: ResultFolder, guard: InputGuard): Destination {
  const { layout } = folder;
  return {
    parts: layout.parts,
    begin: (origin) => folder.begin(origin),
    write: (part, encoding, id) => run.files.write(encoding, layout.filesOf(part, id), guard),
    async finish(ending) {
      if (ending && hasFixedSelection(run)) await folder.finish({ pairs: ending.pairs });
      else if (ending?.end !== undefined) await folder.finish({ end: ending.end });
    },
  };
}
