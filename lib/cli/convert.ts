import type { Command } from 'commander';
import { checkFormatOptions, clampNotice, type FormatOptions, scaleNotice } from '../dataset/format-options.js';
import { InputGuard } from '../dataset/inputs/guard.js';
import { chooseFormat, filesOf } from '../io/flow/formats.js';
import { readFlow } from '../io/flow/read.js';
import { writeFlow } from '../io/flow/write.js';
import { printable } from '../io/paths.js';
import { formatOptions } from './format-options.js';
import { type JsonFlag, printJson, printNotice } from './report.js';

interface ConvertFlags extends FormatOptions, JsonFlag {
  quiet?: boolean;
}

async function convert(input: string, output: string, flags: ConvertFlags): Promise<void> {
  const format = chooseFormat(output, flags.format, { path: 'the output', format: '--format' });
  checkFormatOptions(flags, format);
  const guard = new InputGuard([input]);
  for (const file of filesOf(output, format)) guard.check(file);
  const field = await readFlow(input);
  const { files, clamped, scale } = await writeFlow(output, field, {
    format,
    scale: flags.colorScale,
    bound: flags.bound,
  });
  if (!flags.quiet) {
    if (scale !== undefined) printNotice(scaleNotice(scale));
    if (clamped > 0) printNotice(clampNotice(clamped, format, flags.bound));
    const caveat = format === 'color' ? ', only a picture; --format kitti keeps the vectors in a PNG' : '';
    printNotice(`wrote ${files.map(printable).join(' and ')} (${field.width}×${field.height} ${format}${caveat})`);
  }
  if (flags.json) printJson({ format, width: field.width, height: field.height, files, clamped, colorScale: scale });
}

/** Defines `convert`. */
export function define(command: Command): void {
  command
    .description('write a flow file in another format, or as a picture')
    .argument('<in>', 'a .flo, KITTI PNG, PFM or .npy file')
    .argument('<out>', 'the file to write; .png is a colour picture unless --format is kitti');
  for (const option of formatOptions()) command.addOption(option);
  command.option('-q, --quiet', 'print only errors').action(convert);
}
