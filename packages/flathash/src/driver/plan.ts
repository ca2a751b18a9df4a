/** What the specs mean on a target, and the kernels that they need. */
import {
  storedValue,
  unsignedValue,
  valueWordsOf,
  withLanes,
  withThreads,
  type Threads,
} from '@warpsmith/maps/driver/modules';
import { HEADER_WORDS, layoutFor, slabConstants, type Layout } from '@warpsmith/maps/driver/slab';
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { float, ModuleRequest, SpecProblem } from '@warpsmith/runtime/structure';

const COUNTER_BYTES = 16;
/** With this many cells a bucket, a cell has about half a bucket's slots of keys. */
const CELLS_A_BUCKET = 1.25;
export const FEWEST_BUCKETS = 2;

/** A checked spec. A number that has no default is 0 when it was not given. */
export interface Settings {
  readonly key: string;
  readonly value: string;
  readonly keyLength: number;
  readonly valueLength: number;
  readonly layout: string;
  readonly bucketSize: number;
  readonly capacity: number;
  readonly maxLoad: float;
  readonly maxBytes: number;
  readonly hash: string;
  readonly seed: number;
  readonly lanes: number;
  readonly workgroupSize: number;
  readonly schedule: string;
}

/** One table of a structure, which has a `shares`th of `maxBytes`. */
export class TablePlan {
  readonly layout: Layout;
  readonly valueWords: number;
  readonly bucketBytes: number;

  constructor(
    readonly settings: Settings,
    private readonly target: string,
    readonly keyWords: number,
    value: string,
    private readonly hash: string,
    readonly isPerfect: boolean,
    readonly shares: number,
  ) {
    this.valueWords = valueWordsOf(value) * settings.valueLength;
    const inSlab = settings.layout === 'split' ? 0 : this.valueWords;
    this.layout = layoutFor(target, keyWords, inSlab, settings.bucketSize);
    // As in the kernels, values lie apart if the slab has no room for them.
    const fits =
      HEADER_WORDS + this.layout.slots * (keyWords + this.valueWords) <= this.layout.slabWords;
    this.bucketBytes =
      4 * (this.layout.slabWords + (fits ? 0 : this.layout.slots * this.valueWords));
  }

  module(): ModuleRequest {
    const constants = slabConstants(this.layout, storedValue(this.valueWords), this.hash);
    const threads: Threads = {
      lanes: this.settings.lanes,
      workgroupSize: this.settings.workgroupSize,
    };
    return withThreads('flathash/table', constants, this.target, threads);
  }

  cellsFor(buckets: number): number {
    return this.isPerfect ? Math.ceil(buckets * CELLS_A_BUCKET) : 0;
  }

  bytesFor(buckets: number): number {
    return buckets * this.bucketBytes + Math.ceil(this.cellsFor(buckets) / 4) * 4 + COUNTER_BYTES;
  }

  problems(): SpecProblem[] {
    const least = this.bytesFor(FEWEST_BUCKETS) * this.shares;
    const given = this.settings.maxBytes;
    if (given === 0 || given >= least) return [];
    const message = `maxBytes ${given} cannot hold an empty table on ${this.target}. Use at least ${least}.`;
    return [{ field: 'maxBytes', message }];
  }
}

export function planMap(settings: Settings, target: string, isPerfect: boolean): TablePlan {
  return new TablePlan(
    settings,
    target,
    wordsOf(settings.key) * settings.keyLength,
    settings.value,
    settings.hash,
    isPerfect,
    1,
  );
}

/** What a perfect table lets a caller choose. */
export interface PerfectSettings {
  readonly key: string;
  readonly value: string;
  readonly bucketSize: number;
  readonly capacity: number;
  readonly maxLoad: float;
  readonly maxBytes: number;
  readonly seed: number;
  readonly lanes: number;
  readonly workgroupSize: number;
  readonly schedule: string;
}

export function planPerfect(given: PerfectSettings, target: string): TablePlan {
  const settings: Settings = {
    key: given.key,
    value: given.value,
    keyLength: 1,
    valueLength: 1,
    layout: 'interleaved',
    bucketSize: given.bucketSize,
    capacity: given.capacity,
    maxLoad: given.maxLoad,
    maxBytes: given.maxBytes,
    hash: 'murmur3',
    seed: given.seed,
    lanes: given.lanes,
    workgroupSize: given.workgroupSize,
    schedule: given.schedule,
  };
  return planMap(settings, target, true);
}

/** A multimap's table from each key to two words. */
export function planDirectory(settings: Settings, target: string): TablePlan {
  return new TablePlan(settings, target, wordsOf(settings.key), 'u64', settings.hash, false, 2);
}

/** Its keys differ only in a counter, so they need a hash that mixes, whatever the spec's is. */
export function planItems(settings: Settings, target: string): TablePlan {
  return new TablePlan(
    settings,
    target,
    wordsOf(settings.key) + 1,
    settings.value,
    'murmur3',
    false,
    2,
  );
}

export function listsModule(): ModuleRequest {
  return { source: 'flathash/lists', constants: {} };
}

export function bloomModule(key: string): ModuleRequest {
  return { source: 'flathash/bloom', constants: { KEY_WORDS: wordsOf(key) } };
}

/** A line has 16 words, and so work for as many lanes. */
export function icebergModule(key: string, target: string): ModuleRequest {
  return withLanes('flathash/iceberg', { KEY_WORDS: wordsOf(key), HASH: 'murmur3' }, target, 16);
}

/** A single slot is too little for several lanes to share. */
export function fightModule(key: string, value: string, target: string): ModuleRequest {
  const stored = unsignedValue(valueWordsOf(value));
  return withLanes('flathash/fight', { KEY_WORDS: wordsOf(key), VALUE: stored }, target, 1);
}
