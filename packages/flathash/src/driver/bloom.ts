/** A blocked Bloom filter: its size, from the rate that it must keep, and its operations. */
import { ADDRESSABLE_BYTES, Budget } from '@warpsmith/maps/driver/limits';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  ArgumentError,
  loadKernels,
  type Backend,
  type float,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import { BloomKernels, type Filter } from '../generated/flathash-bloom.js';
import { bloomModule } from './plan.js';

/** No block with more keys than this on average has a useful rate, and few have thrice as many. */
const MOST_KEYS_A_BLOCK = 64;

export interface BloomSettings {
  readonly key: string;
  readonly capacity: number;
  readonly falsePositiveRate: float;
  readonly seed: number;
}

export interface BloomStats {
  /** The distinct keys up to which it keeps its rate. */
  readonly capacity: number;
  /** The bits that each key sets. */
  readonly hashCount: number;
  readonly bytes: number;
}

/** The chance that a key's bits are all set, averaged over a block's Poisson number of keys. */
function rateAt(keysABlock: float, words: number): float {
  let weight: float = 1;
  let weights: float = 0;
  let clear: float = 1;
  let rate: float = 0;
  for (let keys = 0; keys < 3 * MOST_KEYS_A_BLOCK; keys += 1) {
    let allSet: float = 1;
    for (let word = 0; word < words; word += 1) allSet *= 1 - clear;
    rate += weight * allSet;
    weights += weight;
    weight *= keysABlock / (keys + 1);
    clear *= 31 / 32;
  }
  return rate / weights;
}

function keysABlockFor(rate: float, words: number): float {
  let low: float = 0;
  let high: float = MOST_KEYS_A_BLOCK;
  for (let step = 0; step < 24; step += 1) {
    const middle: float = (low + high) / 2;
    if (rateAt(middle, words) <= rate) low = middle;
    else high = middle;
  }
  return low;
}

export interface BloomShape {
  readonly blockCount: number;
  readonly blockWords: number;
  readonly bytes: number;
}

/** It takes the block width that needs the least memory. Snapshots hold raw bits, so they depend on this. */
export function bloomShape(capacity: number, rate: float): BloomShape {
  let blockWords = 0;
  let keysAWord: float = 0;
  for (const width of [2, 4, 8, 16]) {
    const held: float = keysABlockFor(rate, width) / width;
    if (held > keysAWord) {
      blockWords = width;
      keysAWord = held;
    }
  }
  const blockCount = Math.ceil(capacity / (keysAWord * blockWords));
  return { blockCount, blockWords, bytes: blockCount * blockWords * 4 };
}

export class Bloom {
  constructor(
    private readonly backend: Backend,
    private readonly kernels: BloomKernels,
    private readonly bits: Filter,
    private readonly capacity: number,
  ) {}

  async insert(_scratch: Scratch, keys: Memory, length: number): Promise<void> {
    await this.kernels.insert(length, this.bits, { keys, length });
  }

  async contains(_scratch: Scratch, keys: Memory, length: number, found: Memory): Promise<void> {
    await this.kernels.contains(length, this.bits, { keys, length }, found);
  }

  async clear(): Promise<void> {
    await this.backend.clear(this.bits.words);
  }

  wordCount(): number {
    return this.bits.blockCount * this.bits.blockWords;
  }

  async readBits(words: Memory): Promise<void> {
    await this.kernels.copyBits(this.wordCount(), this.bits.words, words);
  }

  async writeBits(words: Memory, length: number): Promise<void> {
    if (length !== this.wordCount())
      throw new ArgumentError(`its spec gives ${this.wordCount()} words, not ${length}.`);
    await this.kernels.copyBits(length, words, this.bits.words);
  }

  async stats(): Promise<BloomStats> {
    return {
      capacity: this.capacity,
      hashCount: this.bits.blockWords,
      bytes: this.bits.words.bytes,
    };
  }

  free(): void {
    this.bits.words.free();
  }
}

export async function openBloom(
  backend: Backend,
  catalog: KernelCatalog,
  settings: BloomSettings,
): Promise<Bloom> {
  if (settings.capacity === 0) {
    throw new ArgumentError(
      'capacity must be given: a Bloom filter is sized for its keys, and cannot grow.',
    );
  }
  const shape = bloomShape(settings.capacity, settings.falsePositiveRate);
  const bytes = shape.bytes;
  new Budget(backend, 0, ADDRESSABLE_BYTES).check(bytes, bytes);
  const kernels = await loadKernels(backend, BloomKernels, bloomModule(settings.key), catalog);
  const bits: Filter = {
    words: await backend.allocate(bytes),
    blockCount: shape.blockCount,
    blockWords: shape.blockWords,
    seed: settings.seed,
  };
  return new Bloom(backend, kernels, bits, settings.capacity);
}
