import { InvalidArgumentError, Option } from 'commander';
import { BACKEND_CHOICES, COST_FORMATS, DEFAULT_TIMEOUT_MS, INPUT_FORMATS, LEVELS } from '../backends/backend.js';
import { GRIDS, type Grid } from '../field/flow-field.js';
import type { FlowSettings } from '../session/types.js';

/** A parser for a flag that takes a whole number. */
export function integerFrom(min: number, max = 2 ** 31 - 1): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`It must be a whole number from ${min} to ${max}.`);
  };
}

/** A parser for a flag that takes a decimal number above zero. */
export function positiveNumber(text: string): number {
  if (/^[\d.]+(e-?\d\d?)?$/.test(text) && Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It must be a number above 0, such as 20 or 2.5.');
}

function parseGrid(text: string): Grid {
  const grid = GRIDS.find((candidate) => String(candidate) === text);
  if (grid) return grid;
  throw new InvalidArgumentError(`Allowed choices are ${GRIDS.join(', ')}.`);
}

/** A parser for a GPU's index, or a part of its name. */
export function parseDevice(text: string): number | string {
  return /^\d+$/.test(text) ? Number(text) : text;
}

// None has a default here: the session fills those in.
const SESSION_FLAGS = {
  backend: () => new Option('--backend <name>', 'where to compute; by default, auto').choices(BACKEND_CHOICES),
  device: () =>
    new Option('--device <index|name>', 'a GPU\'s index in "devices", or a part of its name').argParser(parseDevice),
  grid: () => new Option('--grid <pixels>', 'the side of a cell: 1, 2, 4 or 8; by default, 4').argParser(parseGrid),
  level: () => new Option('--level <level>', 'quality against speed; by default, medium').choices(LEVELS),
  threads: () => new Option('--threads <count>', 'threads of the CPU back end').argParser(integerFrom(1)),
  timeout: () =>
    new Option('--timeout <ms>', `how long a GPU may take over one pair; by default, ${DEFAULT_TIMEOUT_MS}`).argParser(
      integerFrom(1),
    ),
  inputFormat: () => new Option('--input-format <layout>', 'how a GPU receives frames').choices(INPUT_FORMATS),
  backward: () => new Option('--backward', 'also the flow from the second frame to the first'),
  cost: () => new Option('--cost', 'also how unreliable each vector is'),
  costFormat: () =>
    new Option('--cost-format <type>', 'the type of the cost; implies --cost')
      .choices(COST_FORMATS)
      .implies({ cost: true }),
  globalFlow: () => new Option('--global-flow', 'also the dominant motion of the frame'),
  hintGrid: () =>
    new Option('--hint-grid <pixels>', 'the cell size of hints; by default, the grid').argParser(parseGrid),
} satisfies { [Name in keyof FlowSettings]?: () => Option };

/** A session option that has a flag of the same name. */
export type SessionFlag = keyof typeof SESSION_FLAGS;

/** Every session option that has a flag. */
const SESSION_FLAG_NAMES = Object.keys(SESSION_FLAGS) as SessionFlag[];

/** The flags for these session options, for `command.addOption`. */
export function sessionOptions(...names: SessionFlag[]): Option[] {
  return names.map((name) => SESSION_FLAGS[name]());
}

/** The session options among a command's parsed flags. */
export function sessionSettings(flags: FlowSettings): FlowSettings {
  const given = SESSION_FLAG_NAMES.filter((name) => flags[name] !== undefined);
  return Object.fromEntries(given.map((name) => [name, flags[name]]));
}
