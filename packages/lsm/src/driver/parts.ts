/** Ordered queries are served in parts, since each needs a cursor in every level. */
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import type { Engine } from './engine.js';
import type { Stack } from './stack.js';

const PART = 2 ** 20;

/** Goes through a batch of keys, and gives each part its cursors. */
export class Parts {
  first = 0;
  count = 0;

  constructor(
    private readonly engine: Engine,
    private readonly stack: Stack,
    private readonly keys: Memory,
    private readonly length: number,
    readonly words: Memory,
  ) {}

  async next(): Promise<boolean> {
    this.first += this.count;
    this.count = Math.min(PART, this.length - this.first);
    await this.engine.kernels.seek(
      this.count,
      this.stack,
      this.keys,
      this.first,
      this.words,
      this.engine.cooperates,
    );
    return this.count > 0;
  }
}

export async function partsOf(
  engine: Engine,
  scratch: Scratch,
  stack: Stack,
  keys: Memory,
  length: number,
): Promise<Parts> {
  const words = await scratch.words(Math.min(PART, length) * stack.levelCount);
  return new Parts(engine, stack, keys, length, words);
}
