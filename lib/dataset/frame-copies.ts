import type { Picture } from '../io/sharp.js';

/** Copies of frames that must outlast their reader's buffer. The memory of a released copy serves the next. */
export class FrameCopies {
  private readonly spare: Uint8Array[] = [];

  copy({ width, height, format, data }: Picture): Picture {
    const spare = this.spare.pop();
    const memory = spare?.length === data.length ? spare : new Uint8Array(data.length);
    memory.set(data);
    return { width, height, format, data: memory };
  }

  release({ data }: Picture): void {
    this.spare.push(data);
  }
}
