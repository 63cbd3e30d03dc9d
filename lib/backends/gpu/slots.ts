// Frames and results wait in slots on the GPU, so that crossing the bus overlaps with the engine's work.
import * as vk from '../../vulkan/index.js';
import { LAYOUT, recordAfterDownload, recordBeforeLoad, recordFirstUse } from './barriers.js';
import type { FlowEngine } from './engine.js';
import type { Plan } from './plan.js';
import type { Scope } from './scope.js';
import type { OpenDevice } from './shared-device.js';
import { createStationImage, STATION_ROLES, type Station, type Stations } from './stations.js';

/** The way from the host to one of the engine's images. */
export interface Inbound {
  readonly staging: vk.Buffer;
  /** From the staging buffer to the slot's image, on the upload lane. */
  readonly upload: vk.CommandBuffer;
  /** From the slot's image to the engine's, on the copy lane. */
  readonly load: vk.CommandBuffer;
}

/** Holds one frame, which is uploaded once and loaded as a reference, as an input, or as both in turn. */
export interface FrameSlot extends Inbound {
  /** Runs first in each pair. `load` is for the reference. */
  readonly loadAsInput: vk.CommandBuffer;
}

/** Holds one pair's hint and results. */
export interface PairSlot {
  readonly hint?: Inbound;
  /** Whether the hint's staging buffer holds zeros already. */
  hintIsZero?: boolean;
  /** The engine's work, on the flow lane. */
  readonly execute: vk.CommandBuffer;
  /** The key of what `execute` holds. */
  recorded?: string;
  /** From the engine's images to the slot's, on the copy lane. */
  readonly store: vk.CommandBuffer;
  /** From the slot's images to `results`, on the download lane. */
  readonly download: vk.CommandBuffer;
  readonly results: ReadonlyMap<Station, vk.Buffer>;
}

/** Makes slots as they are first needed, and reuses them from then on. */
export class Slots {
  readonly freeFrames: FrameSlot[] = [];
  readonly freePairs: PairSlot[] = [];
  readonly #newImages: vk.Image[];

  constructor(
    private readonly scope: Scope,
    private readonly lanes: OpenDevice,
    private readonly engine: FlowEngine,
    private readonly plan: Plan,
    private readonly stations: Stations,
  ) {
    this.#newImages = [...stations.images.values()];
  }

  takeFrame(): FrameSlot {
    return this.freeFrames.pop() ?? this.#createFrame();
  }

  takePair(): PairSlot {
    return this.freePairs.pop() ?? this.#createPair();
  }

  /** What must run on the upload lane before the images made since the last call can be used. */
  takeSetUp(): vk.CommandBuffer[] {
    if (this.#newImages.length === 0) return [];
    return [
      this.scope.recorded(this.lanes.upload.family, (commands) => recordFirstUse(commands, this.#newImages.splice(0))),
    ];
  }

  #createImage(station: Station): vk.Image {
    const image = createStationImage(this.scope, this.engine, this.plan.forward, station);
    this.#newImages.push(image);
    return image;
  }

  #stationImage(station: Station): vk.Image {
    return this.stations.images.get(station) as vk.Image;
  }

  #createInbound(image: vk.Image, station: Station): Inbound {
    const { scope, lanes } = this;
    const staging = scope.buffer(image, vk.BUFFER_USAGE_TRANSFER_SRC_BIT);
    return {
      staging,
      upload: scope.recorded(lanes.upload.family, (commands) =>
        vk.cmdCopyBufferToImage(commands, staging, image, LAYOUT),
      ),
      load: scope.recorded(lanes.copy.family, (commands) =>
        vk.cmdCopyImage(commands, image, LAYOUT, this.#stationImage(station), LAYOUT),
      ),
    };
  }

  #createFrame(): FrameSlot {
    const { copy, flow } = this.lanes;
    const image = this.#createImage('input');
    const loadAsInput = this.scope.recorded(copy.family, (commands) => {
      recordBeforeLoad(commands, copy === flow ? this.engine : undefined);
      vk.cmdCopyImage(commands, image, LAYOUT, this.#stationImage('input'), LAYOUT);
    });
    return { ...this.#createInbound(image, 'reference'), loadAsInput };
  }

  #createPair(): PairSlot {
    const { scope, lanes, stations } = this;
    const outputs = [...stations.images.keys()]
      .filter((station) => STATION_ROLES[station] !== 'input' && station !== 'hint')
      .map((station) => {
        const image = this.#createImage(station);
        return { station, image, buffer: scope.buffer(image, vk.BUFFER_USAGE_TRANSFER_DST_BIT) };
      });
    return {
      hint: stations.images.has('hint') ? this.#createInbound(this.#createImage('hint'), 'hint') : undefined,
      execute: scope.commandBuffer(lanes.flow.family),
      store: scope.recorded(lanes.copy.family, (commands) => {
        for (const { station, image } of outputs)
          vk.cmdCopyImage(commands, this.#stationImage(station), LAYOUT, image, LAYOUT);
      }),
      download: scope.recorded(lanes.download.family, (commands) => {
        for (const { image, buffer } of outputs) vk.cmdCopyImageToBuffer(commands, image, LAYOUT, buffer);
        recordAfterDownload(commands);
      }),
      results: new Map(outputs.map(({ station, buffer }) => [station, buffer])),
    };
  }
}
