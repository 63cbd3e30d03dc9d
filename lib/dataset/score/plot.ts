import { printable } from '../../io/paths.js';
import type { ClipScore, PairScore } from './types.js';

const [WIDTH, HEIGHT] = [900, 360];
const [LEFT, RIGHT, TOP, BOTTOM] = [70, 870, 64, 310];
const COLORS = { camera: '#0072b2', subject: '#e69f00', cut: '#555555' };
const TICKS = 6;
const MAX_TITLE = 90;
/** In pixels. A still clip's noise should not fill the chart. */
const LEAST_RANGE = 1;

function escaped(text: string): string {
  // XML has no way to write lone surrogates and non-characters.
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function label(x: number | string, y: number | string, text: string, attributes = 'text-anchor="middle"'): string {
  return `<text x="${x}" y="${y}" ${attributes}>${escaped(text)}</text>`;
}

function stroke(name: keyof typeof COLORS, path: string): string {
  const style = name === 'cut' ? 'stroke-dasharray="5 4"' : 'stroke-width="2" stroke-linecap="round"';
  return `<path class="${name}" d="${path}" fill="none" stroke="${COLORS[name]}" stroke-linejoin="round" ${style}/>`;
}

/** Round values from `low` to `high`. */
function ticksOf(low: number, high: number, leastStep = 0): number[] {
  const rough = Math.max((high - low) / TICKS, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, at) => Number(((first + at) * step).toPrecision(12)));
}

/** An SVG chart of a clip's camera and subject motion, with its cuts. */
export function plotClip({ path }: ClipScore, pairs: readonly PairScore[]): string {
  const [first, last] = [pairs[0], pairs[pairs.length - 1]];
  const hasTimes = first.time !== null && last.time !== null && last.time > first.time;
  const placeOf = ({ time, to }: PairScore): number => (hasTimes ? Number(time) : to);
  const end = placeOf(last);
  const start = Math.max(0, placeOf(first) - (end - placeOf(first) || 1) / Math.max(1, pairs.length - 1));
  const top = 1.05 * pairs.reduce((most, pair) => Math.max(most, pair.camera ?? 0, pair.subject ?? 0), LEAST_RANGE);
  const x = (place: number): string => (LEFT + ((RIGHT - LEFT) * (place - start)) / (end - start)).toFixed(1);
  const y = (pixels: number): string => (BOTTOM - ((BOTTOM - TOP) * pixels) / top).toFixed(1);
  // A line ends at a pair without figures. Each starts with a dot, so that a lone pair shows.
  const curve = (name: 'camera' | 'subject'): string => {
    const steps = pairs.map((pair, at) => {
      const value = pair[name];
      if (value === null) return '';
      const point = `${x(placeOf(pair))} ${y(value)}`;
      return (pairs[at - 1]?.[name] ?? null) === null ? `M${point}h0` : `L${point}`;
    });
    return stroke(name, steps.join(''));
  };
  const letters = [...path];
  const title = letters.length > MAX_TITLE ? `…${letters.slice(-MAX_TITLE).join('')}` : path;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    `<title>${escaped(path)}</title>`,
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    label(LEFT, 24, title, 'font-size="15"'),
    ...(['camera', 'subject', 'cut'] as const).flatMap((name, at) => [
      `<rect x="${LEFT + 100 * at}" y="43" width="20" height="3" fill="${COLORS[name]}"/>`,
      label(LEFT + 100 * at + 26, 49, name, 'text-anchor="start"'),
    ]),
    ...ticksOf(0, top).flatMap((pixels) => [
      `<path d="M${LEFT} ${y(pixels)}H${RIGHT}" stroke="#dddddd"/>`,
      label(LEFT - 8, y(pixels), String(pixels), 'text-anchor="end" dy="4"'),
    ]),
    ...ticksOf(start, end, hasTimes ? 0 : 1).map((place) => label(x(place), BOTTOM + 20, String(place))),
    label((LEFT + RIGHT) / 2, HEIGHT - 10, hasTimes ? 'seconds' : 'frame'),
    label(-(TOP + BOTTOM) / 2, 20, 'pixels from frame to frame', 'text-anchor="middle" transform="rotate(-90)"'),
    ...pairs.filter(({ cut }) => cut).map((pair) => stroke('cut', `M${x(placeOf(pair))} ${TOP}V${BOTTOM}`)),
    curve('camera'),
    curve('subject'),
    '</svg>\n',
  ].join('\n');
}
