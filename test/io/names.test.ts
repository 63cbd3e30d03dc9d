import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { findGaps } from '../../lib/io/names/gaps.js';
import { globFor, globMatcher } from '../../lib/io/names/glob.js';
import { sortNaturally } from '../../lib/io/names/natural-order.js';
import { pairUp } from '../../lib/io/names/pairs.js';
import { findSeries } from '../../lib/io/names/series.js';

const RUNS = { seed: 13, numRuns: 150 };

const pad = (number, width) => String(number).padStart(width, '0');
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const filesOf = (stems) => (typeof stems === 'string' ? stems.split(/ *\| */) : stems).map((stem) => `${stem}.png`);
const arrange = (names) => findSeries(sortNaturally(names));
const seriesOf = (names) => arrange(names).series.map((series) => series.names);
const grid = (outer, inner, make) => outer.flatMap((a) => inner.map((b) => make(a, b))).join('|');

describe('one series, in order', () => {
  test.each([
    ['decimals', '1700000000.0 | 1700000000.05 | 1700000000.1 | 1700000000.15 | 1700000000.2'],
    ['decimals without a leading zero', '0.25 | 0.5 | 0.75 | 1.0 | 1.25'],
    ['decimals beside whole numbers', 't0 | t0.5 | t1 | t1.5 | t2'],
    ['decimals of one width', times(25, (n) => (n / 10).toFixed(1))],
    ['decimal commas', 't0,0 | t0,5 | t1,0 | t1,5'],
    ['rounding noise', '0.1 | 0.2 | 0.30000000000000004 | 0.4'],
    ['exponents', 't_5e-05 | t_0.0001 | t_1.5e-03 | t_1.0e+01'],
    ['signs', 't-10 | t-2 | t-1 | t0 | t1 | t+2'],
    ['signed decimals', 'z_-1.5 | z_-1.0 | z_-0.5 | z_0.0 | z_0.5'],
    ['only negatives', 't_-3 | t_-2 | t_-1'],
    ['dashes as separators', 'frame-1 | frame-2 | frame-10'],
    ['a dash before a padded counter', '-001 | -002 | -003'],
    ['dashes between numbers', '7-1 | 7-2 | 7-10'],
    ['a counter after a dot', 'take1.8 | take1.9 | take1.10 | take1.11'],
    ['a counter after a dot, with a gap', 'take1.7 | take1.8 | take1.9 | take1.11 | take1.12'],
    ['versions', 'v1.2.5 | v1.2.15 | v1.9.1 | v1.10.1'],
    ['a version before the counter', 'v1.10_9 | v1.10_10 | v1.10_11'],
    ['seconds and unpadded nanoseconds', '1700000000.50000000 | 1700000000.100000000 | 1700000001.0'],
    ['ISO dates', '2023-12-31 | 2024-01-01 | 2024-01-02'],
    ['days first', '30-12-2023 | 31-12-2023 | 01-01-2024 | 02-01-2024'],
    ['days first, all below 13', '01.02.2024 | 02.02.2024 | 01.03.2024 | 02.03.2024'],
    ['months first', '12-30-2023 | 12-31-2023 | 01-01-2024'],
    ['days first, joined', 'cam_30122023 | cam_31122023 | cam_01012024'],
    ['short years', '30-12-23 | 31-12-23 | 01-01-24'],
    ['names of months', '30Jan2024 | 31Jan2024 | 01Feb2024 | 01Apr2024'],
    ['long names of months', 'March 31, 2024 | April 1, 2024 | April 2, 2024'],
    ['weekdays', 'Tue Jan 30 2024 | Wed Jan 31 2024 | Thu Feb 01 2024'],
    ['months and days', 'Jan30 | Jan31 | Feb01 | Feb02'],
    ['months and years', 'Nov2023 | Dec2023 | Jan2024 | Feb2024'],
    ['unpadded minutes', times(70, (n) => `t_${Math.floor(n / 60)}_${n % 60}`)],
    ['years and months', '2023_11 | 2023_12 | 2024_01 | 2024_02'],
    ['days first, with times', '31-01-2024_23-59-58 | 31-01-2024_23-59-59 | 01-02-2024_00-00-00 | 01-02-2024_00-00-01'],
    ['a 12-hour clock', 'at 11.59.59 AM | at 12.00.00 PM | at 12.59.59 PM | at 1.00.00 PM'],
    ['ISO times', '2024-01-31T12:00:59.5 | 2024-01-31T12:01:00 | 2024-01-31T12:01:00.25'],
    ['the same hours each day', grid(['20240131', '20240201'], ['08', '09', '10'], (d, h) => `${d}_${h}`)],
    ['the same times each day', grid(['20240131', '20240201'], ['080000', '120000'], (d, h) => `${d}_${h}`)],
    ['hours and minutes', grid(['10', '11', '12'], ['00', '20', '40'], (h, m) => `2024-01-31_${h}-${m}`)],
    ['minutes and seconds', '00m58s | 00m59s | 01m00s | 01m01s'],
    ['milliseconds', grid(['120058', '120059', '120100'], ['000', '333', '666'], (s, ms) => `${s}_${ms}`)],
    ['a counter in each second', grid(['58', '59'], ['00', '01', '02'], (s, n) => `202401311200${s}-${n}`)],
    ['a time code', grid(['01', '02'], ['00', '01', '02'], (s, n) => `00_00_${s}_${n}`)],
    ['a number only where a second repeats', 'I_20240131_120000 | I_20240131_120000_1 | I_20240131_120005'],
    ['a number on all but the first', 'run7 | run7_1 | run7_2'],
    ['a counter before a time stamp', '1_1700000000.95 | 2_1700000001.0 | 3_1700000001.05'],
    ['a counter after a coarse stamp', '1700000000_1 | 1700000000_2 | 1700000001_3 | 1700000001_4'],
    ['a counter that runs through scenes', 's1_1 | s1_2 | s2_3 | s2_4'],
    ['hashes after the counter', 'f_1_9fe2a1 | f_2_003417 | f_3_a1b2c3 | f_10_12e-45'],
    ['hashes before the counter', 'f93a1c_1 | 003417_2 | a1b2c3_3 | 7c7c00_4'],
    ['only hashes', '3a9f01c2 | 77b0e4d1 | c01d22aa'],
    ['a counter in hexadecimal', 'f_0009 | f_000a | f_000f | f_0010'],
    ['labels after the counter', '1_walk | 2_walk | 3_run | 4_run | 5_walk'],
    ['picture types after the counter', '1_I | 2_B | 3_B | 4_P | 5_B | 6_B | 7_P'],
    ['a slip in the punctuation', 'f_1 | f2 | f_3 | f_4'],
    ['one pair', 'left1 | right1'],
  ])('%s', (_, stems) => {
    const names = filesOf(stems);
    expect(arrange(names)).toMatchObject({ series: [{ names }], strays: [] });
  });

  const affix = fc.constantFrom('', 'frame', 'img_', 'cam2_', 'run-3 ', 'v1.2_', '2024-01-31_', 'é_');
  const suffix = fc.constantFrom('', '_raw', 'ms', '_1080p', '.left');
  const distinct = (min, max) =>
    fc
      .uniqueArray(fc.integer({ min, max }), { minLength: 2, maxLength: 30 })
      .map((values) => values.sort((a, b) => a - b));

  test('any counter, however it is padded and whatever is around it', () => {
    const property = fc.property(affix, distinct(0, 200000), fc.nat(7), suffix, (before, values, width, after) => {
      const names = filesOf(values.map((value) => before + pad(value, width) + after));
      expect(seriesOf(names)).toEqual([names]);
    });
    fc.assert(property, RUNS);
  });

  test('any evenly spaced signed decimals, printed as short as they can be', () => {
    const step = fc.constantFrom(5, 20, 25, 40, 50, 125, 250, 500);
    const property = fc.property(
      fc.integer({ min: -20, max: 20 }),
      step,
      fc.integer({ min: 21, max: 60 }),
      (first, size, count) => {
        const names = filesOf(times(count, (n) => `t_${((first + n) * size) / 1000}`));
        expect(seriesOf(names)).toEqual([names]);
      },
    );
    fc.assert(property, RUNS);
  });

  test('any run of dates and times, in any usual order', () => {
    const format = fc.constantFrom('$1-$2-$3T$4-$5-$6', '$1$2$3_$4$5$6', '$3.$2.$1 $4.$5.$6', '$2-$3-$1_$4h$5m$6s');
    const seconds = fc.constantFrom(1, 20, 600, 3600 * 6, 86400);
    const property = fc.property(format, fc.nat(20000), seconds, (pattern, day, step) => {
      const stamp = (n) => new Date(1000 * (86400 * day + (n - 10) * step + 1e9)).toISOString();
      const names = filesOf(times(30, (n) => stamp(n).replace(/(\d+)-(\d+)-(\d+)T(\d+):(\d+):(\d+).*/, pattern)));
      expect(seriesOf(names)).toEqual([names]);
    });
    fc.assert(property, RUNS);
  });

  test('any hash after a counter', () => {
    const hashes = fc.oneof(
      ...[fc.uuid(), fc.stringMatching(/^[0-9a-f]{8}$/)].map((hash) => fc.uniqueArray(hash, { minLength: 2 })),
    );
    const property = fc.property(hashes, (words) => {
      const names = filesOf(words.map((word, n) => `frame_${n}_${word}`));
      expect(seriesOf(names)).toEqual([names]);
    });
    fc.assert(property, RUNS);
  });
});

describe('several series', () => {
  test.each([
    [grid(['flow_x', 'flow_y', 'img'], [0, 1, 2], (a, n) => `${a}_${n}`), 'flow_x_*|flow_y_*|img_*'],
    [grid([0, 1, 2], ['a', 'b'], (n, a) => `exp_00${n}_${a}`), 'exp_*_a|exp_*_b'],
    [grid([1, 2, 3], ['a', 'b'], (n, a) => `A00${n}${a}`), 'A*a|A*b'],
    [grid([0, 1, 2], [10, 11], (n, a) => `00000${n}_${a}`), '*_10|*_11'],
    [grid([1, 2, 3], [0, 1], (n, a) => `t00${n}_ch0${a}`), 't*_ch00|t*_ch01'],
    [grid([1, 2], [1, 2, 3], (a, n) => `cam${a}_0${n}`), 'cam1_*|cam2_*'],
    [grid([1, 2], [1, 2, 3], (a, n) => `cam${a}.000${n}`), 'cam1.*|cam2.*'],
    [grid([1, 2, 3], ['', '_mask'], (n, a) => `0${n}${a}`), '??|*_mask'],
    [grid(['0', '000'], [1, 2, 3], (a, n) => `${a}${n}`), '????|??'],
    [grid(['cave', 'alley'], ['a', 'b'], (scene, a) => `${scene}_${a}`), '*_a|*_b'],
    [grid(['120000', '153000'], [1, 2, 3], (run, n) => `20240131_${run}_0${n}`), '20240131_120000_*|20240131_153000_*'],
    [grid([0, 1, 2], [0, 1], (s, a) => `170000000${s}_${a}`), '*_0|*_1'],
    ['c0_5.01 | c0_5.04 | c0_5.08 | c1_5.02 | c1_5.05 | c1_5.09', 'c0_5.*|c1_5.*'],
    ['5.01_rgb | 5.02_depth | 5.04_rgb | 5.07_rgb | 5.08_depth', '5.*_rgb|5.*_depth'],
    ['1_left | 2_right | 3_left | 4_right', '*_left|*_right'],
  ])('%s', (stems, globs) => {
    const names = filesOf(stems);
    const found = seriesOf(names).map((series) => globFor(series, names));
    expect(found).toEqual(filesOf(globs));
  });

  test('any labels are told apart, and the pattern for each takes only it', () => {
    const labels = fc.constantFrom(['a', 'b'], ['left', 'right'], ['ch0', 'ch1', 'ch2'], ['img', 'flow_x', 'flow_y']);
    const counts = fc.integer({ min: 4, max: 70 });
    const property = fc.property(
      labels,
      fc.boolean(),
      counts,
      fc.nat(5),
      fc.nat(1),
      (words, isFirst, count, width, first) => {
        const expected = words.map((word) =>
          filesOf(
            times(count, (n) => (isFirst ? `${word}_${pad(first + n, width)}` : `${pad(first + n, width)}_${word}`)),
          ),
        );
        const all = expected.flat();
        expect(new Set(seriesOf(all))).toEqual(new Set(expected));
        for (const names of expected) expect(all.filter(globMatcher(globFor(names, all)))).toEqual(names);
      },
    );
    fc.assert(property, RUNS);
  });

  test('a lone name beside a long series is a stray', () => {
    const names = filesOf('f1 | f2 | f3 | f4');
    expect(arrange([...names, 'thumb_256.png'])).toMatchObject({ series: [{ names }], strays: ['thumb_256.png'] });
    expect(arrange([...names, 'f2 (1).png'])).toMatchObject({ series: [{ names }], strays: ['f2 (1).png'] });
  });

  test('whatever the names, each is in one series or a stray', () => {
    const piece = fc.constantFrom('0', '1', '07', '12', '2024', '-', '.', '_', 'e', 'a', 'jan', 'pm', '+', ',', 'e-9');
    const stems = fc.uniqueArray(
      fc.array(piece, { maxLength: 7 }).map((parts) => parts.join('')),
      { minLength: 1 },
    );
    const property = fc.property(stems, (list) => {
      const names = filesOf(list);
      const { series, strays } = arrange(names);
      expect([...series.flatMap((found) => found.names), ...strays].sort()).toEqual(names.sort());
      for (const { columns } of series) expect(findGaps(columns).join()).not.toMatch(/NaN|undefined/);
    });
    fc.assert(property, { ...RUNS, numRuns: 500 });
  });
});

test.each([
  ['0000 | 0001 | 0002 | 0005 | 0006', ['3', '4']],
  ['1 | 2 | 9', ['3 to 8']],
  ['0 | 10 | 20 | 40', ['30']],
  ['t-2 | t0 | t1', ['-1']],
  ['0.5 | 1 | 1.5 | 2.5', ['2.0']],
  ['1700000000017_1 | 1700000000050_2 | 1700000000117_4', ['3']],
  ['1_a | 2_a | 4_b', ['3']],
  ['0 | 5 | 10 | 15', []],
  ['0 | 33 | 67 | 100', []],
  ['20240130 | 20240131 | 20240201', []],
  ['120058 | 120059 | 120100', []],
  ['12-00-58 | 12-00-59 | 12-01-00', []],
])('%s skips %j', (stems, gaps) => {
  expect(findGaps(arrange(filesOf(stems)).series[0].columns)).toEqual(gaps);
});

describe('patterns', () => {
  test.each([
    ['img_*', 'IMG_1.png', true],
    ['img_*', 'my_img_1.png', false],
    ['*_a.*', 'x_a_a.png', true],
    ['?.png', '12.png', false],
    ['[!a-c]*', 'd.png', true],
    ['*.{png,jpg}', '1.jpg', true],
    ['a+(1).png', 'a+(1).png', true],
    ['[[]1].png', '[1].png', true],
    ['[', '[', true],
    [`${'*a'.repeat(30)}*b`, 'a'.repeat(250), false],
  ])('%s on %s', (glob, name, fits) => {
    expect(globMatcher(glob)(name)).toBe(fits);
  });

  test.each(['[z-a]', '{a,b}'.repeat(40)])('%s is refused', (glob) => {
    expect(() => globMatcher(glob)).toThrow(/match must be a pattern/);
  });
});

describe('pairs', () => {
  const pair = (stems) => pairUp(sortNaturally(filesOf(stems)), new Set());

  test.each([
    'e_0_a | e_0_b | e_1_a | e_1_b',
    '000000_10 | 000000_11 | 000007_10 | 000007_11',
    '1_img1 | 1_img2 | 2_img1 | 2_img2',
    'A001a | A001b | A002a | A002b',
    'alley_1_a | alley_1_b | cave_a | cave_b',
    'alley_12 | alley_13 | cave_40 | cave_41',
    'x_before | x_after | y_before | y_after',
    '1 | 2 | 3 | 4 | 7 | 8',
    '0.05 | 0.1 | 0.15 | 0.2',
    'img1 | img2',
    'a | b',
  ])('%s', (stems) => {
    expect(pair(stems).pairs.flat()).toEqual(filesOf(stems));
  });

  test.each([
    ['0_a | 0_b | 1_a', '1_a.png has no partner'],
    ['0_10 | 0_11 | 1_10 | 2_10 | 2_11 | 3_11', '1_10.png has no partner'],
    ['0_10 | 0_11 | 1_10 | 2_10', '1_10.png has no partner'],
    ['0_a | 1_a | 2_a | 3_a', '0_a.png has no partner'],
    ['0_10 | 1_11', '0_10.png has no partner'],
    ['1 | 3 | 4 | 6', '1.png has no partner'],
    ['0_a | 0_b | 0_c | 1_a | 1_b | 1_c', '0_a.png, 0_b.png, 0_c.png are of one scene'],
  ])('%s is refused', (stems, problem) => {
    expect(pair(stems)).toEqual({ problem });
  });

  test('whichever files are lost, no pair crosses scenes', () => {
    const labels = fc.constantFrom(['_a', '_b'], ['_10', '_11'], ['_img1', '_img2']);
    const property = fc.property(labels, fc.array(fc.boolean(), { minLength: 2, maxLength: 10 }), (words, kept) => {
      const stems = kept.flatMap((isKept, n) => (isKept ? [pad(n >> 1, 3) + words[n % 2]] : []));
      fc.pre(stems.length > 0);
      const isWhole = kept.every((isKept, n) => isKept === (kept[n ^ 1] ?? false));
      expect(pair(stems).pairs?.flat()).toEqual(isWhole ? filesOf(stems) : undefined);
    });
    fc.assert(property, RUNS);
  });
});
