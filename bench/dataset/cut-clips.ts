// Clips with known cuts and with events that are none, assembled from OpenCV's sample photographs and footage.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import {
  covered,
  type Gray,
  letterboxed,
  lit,
  noisy,
  painted,
  seeded,
  texture,
  times,
  view,
  y4mOf,
} from '../../test/dataset/score/shots.js';
import { cachedList } from './clips.js';

const SAMPLES = '/usr/share/doc/opencv-doc/';
const [WIDTH, HEIGHT] = [320, 240];
const SHOTS = 5;
const SHOT_FRAMES = 16;
const CLIPS_OF_A_KIND = 4;

/** The detector's rules were chosen on `tuning`, which shares no picture with `report`. */
const SOURCES = {
  tuning: {
    seed: 1000,
    photos:
      'aero1.jpg apple.jpg baboon.jpg board.jpg butterfly.jpg home.jpg leuvenA.jpg messi5.jpg stuff.jpg smarties.png left01.jpg',
    footage: ['examples/data/vtest.avi', 'examples/data/tree.avi'],
  },
  report: {
    seed: 2000,
    photos:
      'aloeL.jpg basketball1.png building.jpg chicky_512.png fruits.jpg graf1.png orange.jpg rubberwhale1.png squirrel_cls.jpg starry_night.jpg ela_original.jpg',
    footage: ['opencv4/html/box.mp4.gz', 'opencv4/html/cup.mp4.gz'],
  },
};

/** The name of a set of clips. */
export type CutSetName = keyof typeof SOURCES;

/** What a shot is made from. */
interface Stage {
  random(): number;
  between(low: number, high: number): number;
  photo: Gray;
  /** Frames of an ordinary shot: the photograph under a moving camera, or footage. `pace` multiplies the motion. */
  plain(pace?: number): Gray[];
}

interface Kind {
  shoot(stage: Stage): Gray[];
  /** Whether each shot holds an event that is no cut. */
  hasEvent?: boolean;
  rate?: number;
  /** Whether all shots are made from one photograph. */
  isAlike?: boolean;
}

function panned({ photo, between }: Stage, speedAt: (frame: number) => number, zoom = 1): Gray[] {
  let x = between(-200, 0);
  return times(SHOT_FRAMES, (frame) => {
    const speed = speedAt(frame);
    x += speed;
    // The shutter is open for a quarter of the time.
    const looks = times(4, (look) => view(photo, WIDTH, HEIGHT, { x: x + (speed * look) / 16, y: x / 9, zoom }));
    return painted(WIDTH, HEIGHT, (_x, _y, at) => looks.reduce((sum, { data }) => sum + data[at], 0) / looks.length);
  });
}

const KINDS: Record<string, Kind> = {
  'plain shots': { shoot: ({ plain }) => plain() },
  'parts of one photograph': { isAlike: true, shoot: ({ plain }) => plain(0.5) },
  'two frames a second': { rate: 2, hasEvent: true, shoot: ({ plain }) => plain(10).slice(0, 6) },
  'black bars, dim': { shoot: ({ plain }) => plain().map((frame) => letterboxed(lit(frame, 0.4), 36)) },
  flashes: {
    hasEvent: true,
    shoot({ plain, between }) {
      const [start, length, gain, offset] = [between(3, 7), between(1, 5), between(1, 3), between(60, 255)];
      return plain().map((frame, at) => (at >= start && at < start + length ? lit(frame, gain, offset) : frame));
    },
  },
  'fast pans': {
    hasEvent: true,
    shoot(stage) {
      const speed = stage.between(40, 130);
      return panned(stage, (frame) => (frame >= 5 && frame < 10 ? speed : 2), 1.5);
    },
  },
  'close objects': {
    hasEvent: true,
    shoot({ plain, between }) {
      const blotches = texture(between(0, 1e6), Math.round(WIDTH * between(0.5, 1.3)), HEIGHT, [between(10, 60)]);
      const object = lit(blotches, between(0.05, 0.6), between(0, 100));
      const speed = between(70, 170);
      return plain().map((frame, at) => covered(frame, object, WIDTH - speed * (at - 3)));
    },
  },
  'heavy noise': {
    hasEvent: true,
    shoot({ plain, between, random }) {
      const [sigma, start] = [between(15, 45), between(-8, 8)];
      return plain().map((frame, at) => (at > start ? noisy(frame, sigma, random) : frame));
    },
  },
  fades: {
    hasEvent: true,
    shoot({ plain, between }) {
      const length = between(3, 6);
      return plain().map((frame, at) => lit(frame, Math.min(1, Math.max(0, Math.abs(at - 8) - 1) / length)));
    },
  },
};

function decode(path: string, width: number, height: number, count: number): Gray[] {
  const args = [
    '-v',
    'error',
    '-i',
    path,
    '-frames:v',
    String(count),
    '-s',
    `${width}x${height}`,
    '-vsync',
    'passthrough',
  ];
  const bytes = execFileSync('ffmpeg', [...args, '-pix_fmt', 'gray', '-f', 'rawvideo', '-'], {
    maxBuffer: 2 ** 28,
    stdio: 'pipe',
  });
  const size = width * height;
  return times(bytes.length / size, (at) => ({ width, height, data: bytes.subarray(at * size, (at + 1) * size) }));
}

function decodeFootage(name: string, scratch: string): Gray[] {
  const bytes = readFileSync(SAMPLES + name);
  writeFileSync(scratch, name.endsWith('.gz') ? gunzipSync(bytes) : bytes);
  const frames = decode(scratch, WIDTH, HEIGHT, 200);
  rmSync(scratch);
  return frames;
}

interface Material {
  photos: Gray[];
  footage: Gray[][];
}

function assemble({ shoot, isAlike }: Kind, { photos, footage }: Material, seed: number): Gray[][] {
  const random = seeded(seed);
  const between = (low: number, high: number): number => low + (high - low) * random();
  const firstPhoto = Math.floor(between(0, photos.length));
  return times(SHOTS, (shot) => {
    const photo = photos[(firstPhoto + (isAlike ? 0 : shot)) % photos.length];
    const plain = (pace = 1): Gray[] => {
      if (!isAlike && shot % 2 === 1) {
        const frames = footage[(shot >> 1) % footage.length];
        const start = Math.floor(between(0, frames.length / 4));
        return times(SHOT_FRAMES, (at) => frames[Math.min(start + at * pace, frames.length - 1)]);
      }
      // The four quarters of a photograph have nothing in common.
      const [x, y, zoom] = isAlike
        ? [shot % 2 ? 160 : -160, shot % 4 < 2 ? 120 : -120, 1.3]
        : [0, 0, between(0.7, 1.2)];
      const [dx, dy, dz, dr] = [5, 3, 0.01, 0.006].map((most) => pace * between(-most, most));
      return times(SHOT_FRAMES, (at) =>
        view(photo, WIDTH, HEIGHT, { x: x + dx * at, y: y + dy * at, zoom: zoom * (1 + dz) ** at, roll: dr * at }),
      );
    };
    return shoot({ random, between, photo, plain });
  });
}

/** A clip and the truth about it. */
export interface CutClip {
  path: string;
  kind: string;
  cuts: number[];
  /** How many of its shots hold an event that is no cut. */
  events: number;
}

/** Makes a set of clips, unless an earlier run has. */
export function cutClips(name: CutSetName): CutClip[] {
  const { seed, photos, footage } = SOURCES[name];
  const kinds = Object.entries(KINDS);
  let material: Material | undefined;
  const { clips } = cachedList(`cuts-${name}`, kinds.length * CLIPS_OF_A_KIND, '.mp4', (paths, at) => {
    material ??= {
      photos: photos.split(' ').flatMap((photo) => decode(`${SAMPLES}examples/data/${photo}`, 640, 480, 1)),
      footage: footage.map((file) => decodeFootage(file, paths[at])),
    };
    const [kindName, kind] = kinds[Math.floor(at / CLIPS_OF_A_KIND)];
    const shots = assemble(kind, material, seed + at);
    const encoding = '-c:v libx264 -preset veryfast -crf 23 -pix_fmt yuv420p'.split(' ');
    execFileSync('ffmpeg', ['-v', 'error', '-i', '-', ...encoding, paths[at]], {
      input: y4mOf(shots.flat(), kind.rate),
    });
    const cuts = times(SHOTS - 1, (shot) => (shot + 1) * shots[0].length);
    writeFileSync(`${paths[at]}.json`, JSON.stringify({ kind: kindName, cuts, events: kind.hasEvent ? SHOTS : 0 }));
  });
  return clips.map((path) => ({ path, ...JSON.parse(readFileSync(`${path}.json`, 'utf8')) }));
}
