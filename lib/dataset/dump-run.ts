import type { FlowField } from '../field/flow-field.js';
import type { FlowFormat } from '../io/flow/formats.js';
import { DEFAULT_GRID } from '../session/options.js';
import type { CheckedDumpOptions } from './check-options.js';
import { Run } from './run.js';
import { FileWriter } from './write/file-writer.js';
import type { Contents } from './write/layout.js';

/** What all the jobs of one `dump` share. */
export class DumpRun extends Run<CheckedDumpOptions> {
  readonly contents: Contents;
  readonly files: FileWriter;
  /** The hint's field, once it has been read. */
  hint?: FlowField;

  constructor(options: CheckedDumpOptions, format: FlowFormat) {
    const { backward = false, occlusions, hint, hintGrid, grid, roi, layout, firstIndex, gap } = options;
    super(options, {
      backward: backward || occlusions,
      hintGrid: hint === undefined ? undefined : (hintGrid ?? grid ?? DEFAULT_GRID),
      allowRegions: roi !== undefined,
    });
    const { cost, globalFlow } = this.config;
    // Defaults are left out, so that they equal what older records lack.
    this.contents = {
      ...{ format, backward, cost, globalFlow },
      occlusions: occlusions || undefined,
      layout: layout === 'denseflow' ? layout : undefined,
      firstIndex: firstIndex || undefined,
      gap: gap === 1 ? undefined : gap,
      saveFrames: options.saveFrames || undefined,
      stack: options.stack || undefined,
      pairs: options.pairs || undefined,
    };
    this.files = new FileWriter(this.progress, options.resume);
  }

  override close(): void {
    this.files.close();
    super.close();
  }
}
