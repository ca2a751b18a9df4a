/** A cuckoo table as its kernels take it. All zeros is an empty table. */
import { type Buffer, type u32, type Words } from '@warpsmith/codegen/kernel';

declare const FORM: 'plain' | 'compact' | 'twoLevel';
export const IS_PLAIN = FORM === 'plain';
export const IS_COMPACT = FORM === 'compact';
export const IS_TWO_LEVEL = FORM === 'twoLevel';

export declare const SLOTS: u32;
export declare const BUCKET_WORDS: u32;
/** The buckets of a chain's node, or of a two-level table's partition. */
export declare const NODE_BUCKETS: u32;
export declare const CODE_WORDS: u32;

/** What a slot holds of a key: all of it, or in a compact table its remainder. 0 is an empty slot. */
export type Code = Words<typeof CODE_WORDS>;

/** How a plain table turns a hash into a bucket. */
export const BY_RANGE: u32 = 0;
export const BY_SPLITS: u32 = 1;
export const BY_NODES: u32 = 2;

/** In a node's link, beside the next node. */
export const LINKED: u32 = 0x80000000;

/** The entries in buckets, those in the stash but for the blank key, and that key. */
export const COUNT_PLACED: u32 = 0;
export const COUNT_STASHED: u32 = 1;
export const COUNT_BLANK: u32 = 2;
/** Stash records that are live or erased. */
export const COUNT_STASH_USED: u32 = 3;
/** Pool nodes taken, and walkers that found none to take. */
export const COUNT_NODES: u32 = 4;
export const COUNT_STARVED: u32 = 5;
/** The entries that walkers have picked up. */
export const COUNT_TAKEN: u32 = 6;
export const COUNTERS: u32 = 7;

export interface CuckooTable {
  buckets: Buffer<u32>;
  /** Each node's link, or each partition's seed. */
  links: Buffer<u32>;
  stash: Buffer<u32>;
  counters: Buffer<u32>;
  addressing: u32;
  /** Without those of the pool's nodes, which follow them. */
  bucketCount: u32;
  poolNodes: u32;
  /** The subtables of a table that splits. */
  parts: u32;
  /** The bits of the hash that choose a bucket, in a table that splits or is compact. */
  depth: u32;
  hashCount: u32;
  keyBits: u32;
  seed: u32;
  stashSlots: u32;
  /** False while the stash has no key but the blank one. */
  searchesStash: boolean;
}
