/** Slides over a stream so that each start is searched once, with all the bytes that follow it. */

export const DEFAULT_CHUNK_BYTES = 2 ** 24;
export const MOST_CHUNK_BYTES = 2 ** 29;

/** The bytes are the caller's. A full window is a chunk of starts, and an overlap with the next. */
export class Window {
  /** The stream's offset of the first byte. */
  base = 0;
  filled = 0;
  readonly overlap: number;
  readonly capacity: number;

  constructor(chunkBytes: number, longest: number) {
    this.overlap = longest - 1;
    // In a shorter chunk, most of the work would be the overlap's.
    this.capacity = Math.max(chunkBytes, longest) + this.overlap;
  }

  /** Takes as many of the offered bytes as fit, and returns how many. */
  take(offered: number): number {
    const taken = Math.min(offered, this.capacity - this.filled);
    this.filled += taken;
    return taken;
  }

  isFull(): boolean {
    return this.filled === this.capacity;
  }

  /** The starts to search now. A window that is not full is the stream's last. */
  starts(): number {
    return this.isFull() ? this.filled - this.overlap : this.filled;
  }

  /** The caller moves the overlap to the front. */
  slide(): void {
    this.base += this.starts();
    this.filled = this.overlap;
  }
}
