/** One setting of one estimator. */
export interface PlotPoint {
  label: string;
  milliseconds: number;
  error: number;
}

/** An estimator's settings, which a line joins in order. */
export interface PlotSeries {
  name: string;
  color: string;
  points: PlotPoint[];
}

const [WIDTH, HEIGHT] = [720, 420];
const [LEFT, RIGHT, TOP, BOTTOM] = [60, 610, 40, 365];
const TIME_TICKS = [0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000];
const ERROR_STEP = 0.5;

function text(x: number, y: number, content: string | number, attributes = ''): string {
  return `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${attributes}>${content}</text>`;
}

function line(points: number[][], attributes: string): string {
  const coordinates = points.map((point) => point.map((value) => value.toFixed(1)).join()).join(' ');
  return `<polyline points="${coordinates}" fill="none" ${attributes}/>`;
}

/** An SVG picture of error against time, with time on a logarithmic axis. */
export function plotErrorAgainstTime(series: readonly PlotSeries[]): string {
  const all = series.flatMap(({ points }) => points);
  const earliest = Math.min(...all.map(({ milliseconds }) => milliseconds)) / 1.5;
  const latest = Math.max(...all.map(({ milliseconds }) => milliseconds)) * 1.2;
  const steps = Math.ceil(Math.max(...all.map(({ error }) => error)) / ERROR_STEP + 0.3);
  const x = (time: number): number => LEFT + ((RIGHT - LEFT) * Math.log(time / earliest)) / Math.log(latest / earliest);
  const y = (error: number): number => BOTTOM - ((BOTTOM - TOP) * error) / (steps * ERROR_STEP);

  const parts = [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13">`,
    '<title>End-point error against time</title>',
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="white"/>`,
    text(LEFT - 45, TOP - 18, 'End-point error in pixels (geometric mean of the sets)'),
    text((LEFT + RIGHT) / 2, HEIGHT - 12, 'Milliseconds for a 1080p pair', 'text-anchor="middle"'),
  ];
  for (const time of TIME_TICKS.filter((tick) => tick >= earliest && tick <= latest)) {
    const ends = [TOP, BOTTOM].map((end) => [x(time), end]);
    parts.push(line(ends, 'stroke="#e4e4e4"'), text(x(time), BOTTOM + 18, time, 'text-anchor="middle"'));
  }
  for (let error = 0; error <= steps * ERROR_STEP; error += ERROR_STEP) {
    const ends = [LEFT, RIGHT].map((end) => [end, y(error)]);
    parts.push(line(ends, 'stroke="#e4e4e4"'), text(LEFT - 8, y(error) + 4, error.toFixed(1), 'text-anchor="end"'));
  }
  series.forEach(({ name, color, points }, index) => {
    const places = points.map(({ milliseconds, error }) => [x(milliseconds), y(error)]);
    parts.push(line(places, `stroke="${color}" stroke-width="2"`));
    parts.push(text(LEFT + 12, BOTTOM - 14 - 18 * index, name, `fill="${color}" font-weight="bold"`));
    places.forEach(([left, top], point) => {
      parts.push(`<circle cx="${left.toFixed(1)}" cy="${top.toFixed(1)}" r="4" fill="${color}"/>`);
      parts.push(text(left + 6, top - 8, points[point].label, `fill="${color}"`));
    });
  });
  return `${parts.join('\n')}\n</svg>\n`;
}
