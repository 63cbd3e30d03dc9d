/** Reads exact amounts from a stream of chunks. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  private readonly chunks: AsyncIterator<Buffer>;
  private unread: Buffer = Buffer.alloc(0);

  constructor(stream: AsyncIterable<Buffer>) {
    this.chunks = stream[Symbol.asyncIterator]();
  }

  /** The next `length` bytes, or fewer at the end, which stay unread. */
  async peek(length: number): Promise<Buffer> {
    while (this.unread.length < length) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      this.unread = Buffer.concat([this.unread, value]);
    }
    return this.unread.subarray(0, length);
  }

  /** Takes `length` bytes, into `target` if there is one. False if the stream ends first. */
  async take(length: number, target?: Uint8Array): Promise<boolean> {
    for (let taken = 0; taken < length; ) {
      if (this.unread.length === 0) {
        const { done, value } = await this.chunks.next();
        if (done) return false;
        this.unread = value;
      }
      const part = this.unread.subarray(0, length - taken);
      target?.set(part, taken);
      taken += part.length;
      this.drop(part.length);
    }
    return true;
  }

  /** Takes a line of Latin-1 text, without its line feed. Undefined if none ends within `limit` bytes. */
  async line(limit: number): Promise<string | undefined> {
    for (;;) {
      const end = this.unread.subarray(0, limit).indexOf('\n');
      if (end >= 0) {
        const text = this.unread.toString('latin1', 0, end);
        this.drop(end + 1);
        return text;
      }
      const { length } = this.unread;
      if (length >= limit || (await this.peek(length + 1)).length === length) return undefined;
    }
  }

  private drop(length: number): void {
    this.unread = this.unread.subarray(length);
    this.position += length;
  }
}
