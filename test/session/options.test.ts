import { describe, expect, test, vi } from 'vitest';
import { computeFlow, createSession, FlowField, ValidationError } from '../../lib/index.js';

const SIZE = { width: 40, height: 24, backend: 'cpu' };
const gray = (width = 40, height = 24) => ({ width, height, data: new Uint8Array(width * height) });
const field = (width, height, grid) =>
  new FlowField({ width, height, grid, vectors: new Float32Array(width * height * 2) });

async function refusal(promise) {
  const error = await promise.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.code).toBe('ERR_VALIDATION');
  return error;
}

describe('session options', () => {
  test.for([
    ['gird', 'grid'],
    ['gridSize', 'grid'],
    ['Level', 'level'],
    ['costFromat', 'costFormat'],
    ['backwards', 'backward'],
    ['regions', 'allowRegions'],
    ['global_flow', 'globalFlow'],
  ])('the unknown option %s names %s', async ([typed, meant]) => {
    expect((await refusal(createSession({ ...SIZE, [typed]: 1 }))).message).toContain(`"${meant}"`);
  });

  test.for([
    ['width', [0, -1, 1.5, Number.NaN, '40', undefined, 16385, 2 ** 32 + 40]],
    ['grid', [0, 3, '4', 16, null]],
    ['level', ['best', 2]],
    ['backend', ['cuda', '']],
    ['cost', [1, 'yes']],
    ['costFormat', ['r8']],
    ['inputFormat', ['rgb']],
    ['hintGrid', [2, 3]],
    ['threads', [0, 257, 1.5]],
    ['timeout', [0, Number.POSITIVE_INFINITY]],
    ['device', [0]],
  ])('a bad %s is refused by name', async ([name, values]) => {
    for (const value of values) {
      expect(await refusal(createSession({ ...SIZE, [name]: value }))).toMatchObject({ field: name, received: value });
    }
  });

  test('too many pixels are refused, though each side is allowed', async () => {
    expect((await refusal(createSession({ ...SIZE, width: 16384, height: 4097 }))).message).toMatch(/8192×8192/);
  });

  test('the defaults are grid 4 and medium, with nothing optional', async () => {
    await using session = await createSession(SIZE);
    expect(session).toMatchObject({ backend: 'cpu', width: 40, height: 24, grid: 4, level: 'medium' });
    const result = await session.compute(gray(), gray());
    expect(Object.keys(result)).toEqual(['forward']);
    expect(result.forward).toMatchObject({ width: 10, height: 6, grid: 4, cost: undefined });
  });

  test('VK_OPTICAL_FLOW_BACKEND replaces only the default', async ({ onTestFinished }) => {
    onTestFinished(() => vi.unstubAllEnvs());
    vi.stubEnv('VK_OPTICAL_FLOW_BACKEND', 'cpu');
    expect((await computeFlow(gray(), gray())).reason).toBe('VK_OPTICAL_FLOW_BACKEND is cpu');
    vi.stubEnv('VK_OPTICAL_FLOW_BACKEND', 'cuda');
    expect((await refusal(computeFlow(gray(), gray()))).field).toBe('VK_OPTICAL_FLOW_BACKEND');
    expect((await computeFlow(gray(), gray(), { backend: 'cpu' })).backend).toBe('cpu');
  });
});

describe('call options', () => {
  test.for([
    [{}, { hint: field(10, 6, 4) }, /hintGrid/],
    [{ hintGrid: 4 }, { hint: field(9, 6, 4) }, /10×6 cells/],
    [{ hintGrid: 4 }, { hint: { ...field(10, 6, 4), vectors: [] } }, /Float32Array of 120/],
    [{}, { regions: [{ x: 0, y: 0, width: 1, height: 1 }] }, /allowRegions/],
    [{ allowRegions: true }, { regions: [] }, /regions.length/],
    [{ allowRegions: true }, { regions: [{ x: 30, y: 0, width: 11, height: 1 }] }, /regions\[0\].width .* 1 to 10/],
    [{ allowRegions: true }, { regions: [{ x: 0, y: 0, w: 1, height: 1 }] }, /"width"/],
    [{}, { magnitudeHint: 41 }, /0 to 40/],
    [{}, { signal: {} }, /AbortSignal/],
    [{}, { temporalHint: true }, /"temporalHints"/],
  ])('are checked (%#)', async ([settings, options, message]) => {
    await using session = await createSession({ ...SIZE, ...settings });
    expect((await refusal(session.compute(gray(), gray(), options))).message).toMatch(message);
    expect(() => session.stream([], options)).toThrow(message);
  });

  test('computeFlow needs no hintGrid for a hint, and no allowRegions for regions', async () => {
    const options = { backend: 'cpu', hint: field(40, 24, 1), regions: [{ x: 0, y: 0, width: 4, height: 4 }] };
    const { forward } = await computeFlow(gray(), gray(), options);
    expect(forward.vectors.filter(Number.isFinite).length).toBe(2);
  });
});

describe('frames', () => {
  test.for([
    [gray(41, 24), /second must be 40×24, the size of the first frame; received '41×24'/],
    [{ ...gray(), data: new Uint8Array(959) }, /960 \(gray\), 2880 \(rgb\) or 3840 \(rgba\)/],
    [{ ...gray(), format: 'nv12' }, /at least 1440/],
    [{ ...gray(), format: 'yuv' }, /second.format/],
    [{ ...gray(), stride: 39 }, /second.stride/],
    [{ ...gray(), stride: 41 }, /at least 983/],
    [{ ...gray(), data: new Uint8Array(9999), stride: 128 }, /fits more than one format/],
    [{ ...gray(), data: new Float32Array(960) }, /Uint8Array/],
    [undefined, /second must be an object/],
  ])('a bad one is refused with the cause (%#)', async ([second, message]) => {
    expect((await refusal(computeFlow(gray(), second, { backend: 'cpu' }))).message).toMatch(message);
  });
});
