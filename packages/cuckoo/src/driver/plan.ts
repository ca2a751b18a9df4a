/** What a spec means on a target: its preset's defaults filled in, its layout and its kernels. */
import {
  unsignedValue,
  valueWordsOf,
  withThreads,
  type Threads,
} from '@warpsmith/maps/driver/modules';
import { bitsFor, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { float, ModuleRequest } from '@warpsmith/runtime/structure';
import { PRESETS, type Preset } from './presets.js';

const NODE_SLOTS = 128;
const PARTITION_SLOTS = 576;
/** Fewer do not reach a high load with two choices. */
const FEWEST_DEFAULT_SLOTS = 8;
/** Of a compact slot's word, beside its tag. */
const REMAINDER_BITS = 30;
/** A compact table starts with up to this many address bits, if its slots then take one word. */
const CHEAP_DEPTH = 10;
const LEAST_DEPTH = 2;

/** A checked spec. A number that has no default is 0 when it was not given. */
export interface Settings {
  readonly key: string;
  readonly value: string;
  readonly preset: string;
  readonly keyBits: number;
  readonly bucketSize: number;
  readonly bucketCount: number;
  readonly capacity: number;
  readonly growBuckets: boolean;
  readonly hashCount: number;
  readonly evictionBound: number;
  readonly minLoad: float;
  readonly maxLoad: float;
  readonly maxBytes: number;
  readonly hash: string;
  readonly seed: number;
  readonly lanes: number;
  readonly workgroupSize: number;
  readonly schedule: string;
  readonly reorderFrom: number;
}

function givenOr(given: number, usual: number): number {
  return given === 0 ? usual : given;
}

/** As many as fill a cache line, rounded down to a power of two. */
function usualSlots(target: string, slotWords: number): number {
  const fitting = Math.floor((target === 'cpu' ? 16 : 32) / slotWords);
  return Math.max(FEWEST_DEFAULT_SLOTS, 2 ** (bitsFor(fitting + 1) - 1));
}

/** A table grows in units: buckets, or else chains or partitions. */
export class Plan {
  readonly preset: Preset;
  readonly isStatic: boolean;
  readonly isCompact: boolean;
  readonly hasLinks: boolean;
  readonly hashCount: number;
  readonly parts: number;
  readonly evictionBound: number;
  readonly reorderFrom: number;
  readonly maxLoad: float;
  readonly minLoad: float;
  /** The highest `minLoad` that one step of growth cannot fall below. */
  readonly highestMinLoad: float;
  readonly keyWords: number;
  readonly valueWords: number;
  readonly keyBits: number;
  readonly codeWords: number;
  readonly fewestUnits: number;
  readonly slots: number;
  readonly bucketWords: number;
  readonly nodeBuckets: number;
  readonly unitBuckets: number;

  constructor(
    readonly settings: Settings,
    private readonly target: string,
  ) {
    const preset = PRESETS[settings.preset];
    this.preset = preset;
    this.isStatic = preset.form === 'twoLevel';
    this.isCompact = preset.form === 'compact';
    this.hasLinks = this.isStatic || preset.addressing === 'nodes';
    this.hashCount = givenOr(settings.hashCount, preset.hashCount);
    this.parts = preset.hasSubtables ? this.hashCount : 1;
    this.evictionBound = givenOr(settings.evictionBound, preset.evictionBound);
    // The CPU prefetches buckets, and loses far more to a sort than it gains.
    this.reorderFrom = givenOr(settings.reorderFrom, target === 'cpu' ? 0 : preset.reorderFrom);

    this.maxLoad = settings.maxLoad === 0 ? preset.maxLoad : settings.maxLoad;
    const doubles = this.isCompact || preset.hasSubtables;
    this.highestMinLoad = this.maxLoad * (doubles ? this.parts / (this.parts + 1) : 0.9);
    const usualMinLoad = Math.min(preset.minLoad, this.maxLoad / 2);
    this.minLoad = settings.minLoad === 0 ? usualMinLoad : settings.minLoad;

    this.keyWords = wordsOf(settings.key);
    this.valueWords = valueWordsOf(settings.value);
    this.keyBits = givenOr(settings.keyBits, 32 * this.keyWords);
    const neededDepth = this.keyBits - REMAINDER_BITS;
    const isNarrow = neededDepth <= Math.max(CHEAP_DEPTH, bitsFor(settings.bucketCount));
    this.codeWords = this.isCompact && isNarrow ? 1 : this.keyWords;
    const leastDepth = Math.max(LEAST_DEPTH, isNarrow ? neededDepth : 0);
    this.fewestUnits = this.isCompact ? 2 ** leastDepth : this.parts;

    const slotWords = this.codeWords + this.valueWords;
    this.slots = this.isStatic ? 1 : givenOr(settings.bucketSize, usualSlots(target, slotWords));
    // Several slots are compared as 16-byte vectors.
    this.bucketWords = this.slots === 1 ? slotWords : Math.ceil((this.slots * slotWords) / 4) * 4;
    this.nodeBuckets = this.isStatic ? PARTITION_SLOTS : Math.ceil(NODE_SLOTS / this.slots);
    this.unitBuckets = this.hasLinks ? this.nodeBuckets : 1;
  }

  module(): ModuleRequest {
    const constants: Record<string, number | string> = {
      FORM: this.preset.form,
      KEY_WORDS: this.keyWords,
      CODE_WORDS: this.codeWords,
      VALUE: unsignedValue(this.valueWords),
      SLOTS: this.slots,
      BUCKET_WORDS: this.bucketWords,
      NODE_BUCKETS: this.nodeBuckets,
      HASH: this.settings.hash,
    };
    const threads: Threads = {
      lanes: this.settings.lanes,
      workgroupSize: this.settings.workgroupSize,
    };
    return withThreads('cuckoo/engine', constants, this.target, threads);
  }
}

export function runsModule(key: string): ModuleRequest {
  return { source: 'cuckoo/runs', constants: { KEY_WORDS: wordsOf(key) } };
}
