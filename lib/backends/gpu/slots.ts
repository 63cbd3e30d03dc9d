// Frames and results wait in slots on the GPU, so that crossing the bus overlaps with the engine's work.
import * as vk from '../../vulkan/index.js';
import { LAYOUT, recordAfterDownload, recordBeforeDownload, recordBeforeLoad, recordFirstUse } from './barriers.js';
import { BINDING_ROLES, type Binding, createImageFor } from './bound-images.js';
import type { FlowExtension } from './extension.js';
import type { Plan } from './plan.js';
import { copiesOnFlowQueue, type Route } from './route.js';
import type { Scope } from './scope.js';

/** The way from the host to one of the bound images. */
export interface InputSlot {
  readonly staging: vk.Buffer;
  /** From the staging buffer to the slot's image. */
  readonly upload: vk.CommandBuffer;
  /** From the slot's image to the bound one. */
  readonly load: vk.CommandBuffer;
}

/** Holds one frame, which is uploaded once and loaded as a reference, as an input, or as both in turn. */
export interface FrameSlot extends InputSlot {
  /** The first load of each pair. `load` is for the reference. */
  readonly loadAsInput: vk.CommandBuffer;
}

/** Holds one pair's commands and results. */
export interface PairSlot {
  readonly execute: vk.CommandBuffer;
  /** The key of what `execute` holds. */
  recorded?: string;
  /** From the bound images to the slot's. */
  readonly store: vk.CommandBuffer;
  /** From the slot's images to `results`. */
  readonly download: vk.CommandBuffer;
  readonly results: ReadonlyMap<Binding, vk.Buffer>;
}

/** Makes slots as they are first needed, and reuses them from then on. */
export class Slots {
  readonly freeFrames: FrameSlot[] = [];
  readonly freeHints: InputSlot[] = [];
  readonly freePairs: PairSlot[] = [];
  readonly #newImages: vk.Image[];

  constructor(
    private readonly scope: Scope,
    private readonly route: Route,
    private readonly extension: FlowExtension,
    private readonly plan: Plan,
    private readonly bound: ReadonlyMap<Binding, vk.Image>,
  ) {
    this.#newImages = [...bound.values()];
  }

  takeFrame(): FrameSlot {
    return this.freeFrames.pop() ?? this.#createFrame();
  }

  takeHint(): InputSlot {
    return this.freeHints.pop() ?? this.#createInput(this.#createImage('hint'), 'hint');
  }

  takePair(): PairSlot {
    return this.freePairs.pop() ?? this.#createPair();
  }

  /** What must run on the upload queue before the images made since the last call can be used. */
  takeSetUp(): vk.CommandBuffer[] {
    if (this.#newImages.length === 0) return [];
    return [this.scope.recorded(this.route.upload, (commands) => recordFirstUse(commands, this.#newImages.splice(0)))];
  }

  #createImage(binding: Binding): vk.Image {
    const image = createImageFor(this.scope, this.extension, this.plan.hinted ?? this.plan.forward, binding);
    this.#newImages.push(image);
    return image;
  }

  #boundImage(binding: Binding): vk.Image {
    return this.bound.get(binding) as vk.Image;
  }

  #createInput(image: vk.Image, binding: Binding): InputSlot {
    const { scope, route } = this;
    const staging = scope.buffer(image, vk.BUFFER_USAGE_TRANSFER_SRC_BIT);
    return {
      staging,
      upload: scope.recorded(route.upload, (commands) => vk.cmdCopyBufferToImage(commands, staging, image, LAYOUT)),
      load: scope.recorded(route.load, (commands) =>
        vk.cmdCopyImage(commands, image, LAYOUT, this.#boundImage(binding), LAYOUT),
      ),
    };
  }

  #createFrame(): FrameSlot {
    const image = this.#createImage('input');
    const loadAsInput = this.scope.recorded(this.route.load, (commands) => {
      recordBeforeLoad(commands, copiesOnFlowQueue(this.route) ? this.extension : undefined);
      vk.cmdCopyImage(commands, image, LAYOUT, this.#boundImage('input'), LAYOUT);
    });
    return { ...this.#createInput(image, 'reference'), loadAsInput };
  }

  #createPair(): PairSlot {
    const { scope, route } = this;
    const outputs = [...this.bound.keys()]
      .filter((binding) => BINDING_ROLES[binding] !== 'input' && binding !== 'hint')
      .map((binding) => {
        const image = this.#createImage(binding);
        return { binding, image, buffer: scope.buffer(image, vk.BUFFER_USAGE_TRANSFER_DST_BIT) };
      });
    return {
      execute: scope.commandBuffer(route.execute),
      store: scope.recorded(route.store, (commands) => {
        for (const { binding, image } of outputs)
          vk.cmdCopyImage(commands, this.#boundImage(binding), LAYOUT, image, LAYOUT);
      }),
      download: scope.recorded(route.download, (commands) => {
        recordBeforeDownload(commands);
        for (const { image, buffer } of outputs) vk.cmdCopyImageToBuffer(commands, image, LAYOUT, buffer);
        recordAfterDownload(commands);
      }),
      results: new Map(outputs.map(({ binding, buffer }) => [binding, buffer])),
    };
  }
}
