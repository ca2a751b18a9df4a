/** A static index over sorted keys, on device memory. */
import { cooperates } from '@warpsmith/maps/driver/batch';
import { Indexing } from '@warpsmith/maps/driver/indexing';
import { KaryShape } from '@warpsmith/maps/driver/kary';
import { ADDRESSABLE_BYTES, Budget } from '@warpsmith/maps/driver/limits';
import { flipOf } from '@warpsmith/maps/driver/sorted';
import type { Columns } from '@warpsmith/multisplit/driver/columns';
import { groupCount } from '@warpsmith/multisplit/driver/launching';
import { bitsFor, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import {
  ArgumentError,
  loadKernels,
  type Backend,
  type KernelCatalog,
  type Memory,
} from '@warpsmith/runtime/structure';
import {
  SortedKernels,
  WANTS_LOWER,
  WANTS_MATCH,
  WANTS_UPPER,
  type Layers,
  type Queries,
} from '../generated/btree-sorted.js';
import { indexModule, type IndexSettings } from './plan.js';

/** A GPU's workgroup pins its keys for at least this many queries. */
const QUERIES_A_GROUP = 4096;

export interface SortedIndexStats {
  readonly size: number;
  /** All the device memory that the index holds, with its copy of the keys. */
  readonly bytes: number;
}

export class Index {
  private layers: Layers;

  constructor(
    private readonly backend: Backend,
    private readonly kernels: SortedKernels,
    private readonly indexing: Indexing,
    private readonly settings: IndexSettings,
    ranks: Memory,
  ) {
    this.layers = { ranks, top: 0, shift: 0, first: 0, length: 0 };
  }

  /** Once, before any other call. */
  async load(scratch: Scratch, keys: Memory, length: number): Promise<void> {
    const isKary = this.settings.method === 'kary';
    const shape = new KaryShape(length, bitsFor(this.settings.fanout));
    const bytes = (isKary ? shape.entries : length) * wordsOf(this.settings.key) * 4;
    new Budget(this.backend, 0, ADDRESSABLE_BYTES).check(bytes, bytes);
    const ranks = this.layers.ranks;
    await this.backend.resize(ranks, bytes);
    this.layers = { ranks, top: 0, shift: shape.shift, first: isKary ? shape.above : 0, length };
    const falls = await scratch.words(1);
    await this.kernels.copyRanks(length, keys, flipOf(this.settings.key), this.layers, falls);
    const count = (await this.backend.readWords(falls, 0, 1))[0];
    if (count > 0) {
      throw new ArgumentError(`keys must ascend, but ${count} of them are below the one before.`);
    }
    if (isKary) await this.kernels.writeSeparators(shape.above + shape.fanout, this.layers);
  }

  async bound(
    scratch: Scratch,
    keys: Memory,
    length: number,
    upper: boolean,
    positions: Memory,
  ): Promise<void> {
    await this.search(
      scratch,
      keys,
      length,
      upper ? WANTS_UPPER : WANTS_LOWER,
      positions,
      await scratch.bytes(0),
    );
  }

  async find(
    scratch: Scratch,
    keys: Memory,
    length: number,
    positions: Memory,
    found: Memory,
  ): Promise<void> {
    await this.search(scratch, keys, length, WANTS_MATCH, positions, found);
  }

  async range(
    scratch: Scratch,
    lows: Memory,
    highs: Memory,
    length: number,
    starts: Memory,
    ends: Memory,
  ): Promise<void> {
    await this.bound(scratch, lows, length, false, starts);
    await this.bound(scratch, highs, length, true, ends);
    await this.kernels.clampEnds(length, starts, ends);
  }

  async readKeys(keys: Memory): Promise<void> {
    await this.kernels.readKeys(this.layers.length, this.layers, flipOf(this.settings.key), keys);
  }

  async stats(): Promise<SortedIndexStats> {
    return { size: this.layers.length, bytes: this.layers.ranks.bytes };
  }

  free(): void {
    this.layers.ranks.free();
  }

  private async search(
    scratch: Scratch,
    keys: Memory,
    length: number,
    wants: number,
    positions: Memory,
    found: Memory,
  ): Promise<void> {
    if (length === 0) return;
    const settings = this.settings;
    let batch: Columns = { keys, values: keys };
    if (settings.reorder)
      batch = await this.indexing.sortPairs(scratch, settings.key, batch, length, 1, true);
    const queries: Queries = {
      keys: batch.keys,
      flip: flipOf(settings.key),
      wants,
      order: batch.values,
      reordered: settings.reorder,
      positions,
      found,
    };
    if (settings.method === 'kary') {
      await this.kernels.searchKary(
        length,
        this.layers.ranks,
        this.layers,
        queries,
        cooperates(this.backend, settings.schedule),
      );
    } else {
      const groups = groupCount(this.backend, length, QUERIES_A_GROUP);
      await this.kernels.searchBinary(
        groups,
        this.layers,
        queries,
        length,
        Math.ceil(length / groups),
      );
    }
  }
}

/** Empty until it is loaded. */
export async function openIndex(
  backend: Backend,
  catalog: KernelCatalog,
  settings: IndexSettings,
): Promise<Index> {
  const kernels = await loadKernels(
    backend,
    SortedKernels,
    indexModule(settings, backend.target),
    catalog,
  );
  return new Index(
    backend,
    kernels,
    new Indexing(backend, catalog),
    settings,
    await backend.allocate(0),
  );
}
