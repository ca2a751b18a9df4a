/** The levels' memory, as the kernels take it. `templates/lsm/levels.ts` describes it. */
import { KaryShape } from '@warpsmith/maps/driver/kary';
import { ADDRESSABLE_BYTES, Budget } from '@warpsmith/maps/driver/limits';
import { flipOf } from '@warpsmith/maps/driver/sorted';
import { bitsFor } from '@warpsmith/multisplit/driver/plan';
import { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory } from '@warpsmith/runtime/structure';
import { DIRECTORY_WORDS, LEVEL_WORDS, type Layers } from '../generated/lsm-stack.js';
import type { Engine, Run } from './engine.js';
import { FEWEST_ENTRIES, entryBytesOf } from './plan.js';

const GROWTH = 1.25;
/** Memory is given back once it is this many times what a lone level needs. */
const SPARSE = 8;

export interface Level {
  /** The positions of its first entry, and of whatever follows it. */
  readonly first: number;
  readonly end: number;
  readonly length: number;
  readonly tombstones: number;
}

export class Stack {
  readonly flip: number;
  readonly valueWords: number;
  readonly most: number;
  private readonly budget: Budget;
  private readonly widestBytes: number;
  levels: Level[] = [];
  levelCount = 0;
  private capacity = 0;

  constructor(
    private readonly engine: Engine,
    readonly ranks: Memory,
    readonly values: Memory,
    readonly marks: Memory,
  ) {
    const settings = engine.settings;
    this.flip = flipOf(settings.key);
    this.valueWords = engine.sorter.valueWords;
    this.widestBytes = Math.max(engine.sorter.keyWords, this.valueWords) * 4;
    // A merge's positions must stay below 2^31.
    const addressable = Math.min(ADDRESSABLE_BYTES / 2, 2 ** 31 * this.widestBytes);
    this.budget = new Budget(engine.backend, settings.maxBytes, Math.floor(addressable));
    const bound = Math.min(addressable, engine.backend.maxBufferBytes) / this.widestBytes;
    this.most = Math.floor(
      settings.maxBytes === 0 ? bound : Math.min(bound, settings.maxBytes / entryBytesOf(settings)),
    );
  }

  /** Where a run of this length would end, on top of the oldest `kept` levels. */
  endOf(kept: number, length: number): number {
    return this.startAfter(kept) + this.shapeOf(length).entries;
  }

  /** The entries that the spec's capacity asks for, as far as the limits allow. */
  hinted(): number {
    return Math.max(
      FEWEST_ENTRIES,
      Math.min(this.endOf(0, this.engine.settings.capacity), this.most),
    );
  }

  /** Any memory may fail to resize, and all still cover `capacity`. */
  async resize(capacity: number): Promise<void> {
    const backend = this.engine.backend;
    this.capacity = Math.min(this.capacity, capacity);
    await backend.resize(this.ranks, capacity * this.engine.sorter.keyWords * 4);
    await backend.resize(this.values, capacity * this.valueWords * 4);
    if (this.marks.bytes > 0) await backend.resize(this.marks, capacity * 4);
    this.capacity = capacity;
  }

  /** Replaces all but the oldest `kept` levels by the run. If it fails, the levels are as they were. */
  async put(kept: number, run: Run): Promise<void> {
    const end = this.endOf(kept, run.length);
    if (end > this.capacity) {
      this.budget.check(end * this.widestBytes, end * entryBytesOf(this.engine.settings));
      await this.resize(Math.min(this.most, Math.max(end, Math.ceil(this.capacity * GROWTH))));
    }
    if (run.tombstones > 0 && this.marks.bytes < this.capacity * 4) {
      await this.engine.backend.resize(this.marks, this.capacity * 4);
    }
    const levels: Level[] = [];
    for (let level = 0; level < kept; level += 1) levels.push(this.levels[level]);
    levels.push(await this.write(kept, run));
    this.levels = levels;
    this.levelCount = levels.length;
  }

  /** May fail for lack of memory, and has then changed nothing that matters. */
  async giveBack(): Promise<void> {
    const end = this.levels[this.levelCount - 1].end;
    const wanted = Math.max(this.hinted(), 2 * end);
    if (this.capacity > SPARSE * end && this.capacity > wanted) await this.resize(wanted);
  }

  stored(): number {
    let total = 0;
    for (const level of this.levels) total += level.length;
    return total;
  }

  tombstones(): number {
    let total = 0;
    for (const level of this.levels) total += level.tombstones;
    return total;
  }

  heldBytes(): number {
    return this.ranks.bytes + this.values.bytes + this.marks.bytes;
  }

  free(): void {
    for (const memory of [this.ranks, this.values, this.marks]) memory.free();
  }

  private shapeOf(length: number): KaryShape {
    return new KaryShape(length, bitsFor(this.engine.settings.fanout));
  }

  /** The directory is a whole number of blocks at any fanout. */
  private startAfter(kept: number): number {
    return kept === 0 ? DIRECTORY_WORDS : this.levels[kept - 1].end;
  }

  private async write(level: number, run: Run): Promise<Level> {
    const kernels = this.engine.kernels;
    const keyWords = this.engine.sorter.keyWords;
    const shape = this.shapeOf(run.length);
    const start = this.startAfter(level);
    const first = start + shape.above;
    const length = run.length;
    await kernels.moveWords(length * keyWords, run.keys, this.ranks, first * keyWords);
    await kernels.moveWords(
      length * this.valueWords,
      run.values,
      this.values,
      first * this.valueWords,
    );
    if (run.tombstones > 0) await kernels.moveWords(length, run.marks, this.marks, first);
    const layers: Layers = {
      ranks: this.ranks,
      top: Math.floor(start / shape.fanout),
      shift: shape.shift,
      first,
      length,
    };
    await kernels.writeSeparators(shape.above + shape.fanout, layers);
    const described = [layers.top, shape.shift, first, length, run.tombstones];
    await this.engine.backend.writeWords(this.ranks, level * LEVEL_WORDS, described);
    return { first, end: start + shape.entries, length, tombstones: run.tombstones };
  }
}

/** It has one empty level, so that no search needs a case for none. */
export async function newStack(engine: Engine): Promise<Stack> {
  const made = new Scratch(engine.backend);
  try {
    const stack = new Stack(engine, await made.words(0), await made.words(0), await made.words(0));
    await stack.resize(stack.hinted());
    await stack.put(0, {
      keys: stack.marks,
      values: stack.marks,
      length: 0,
      marks: stack.marks,
      tombstones: 0,
    });
    return stack;
  } catch (error) {
    made.free();
    throw error;
  }
}
