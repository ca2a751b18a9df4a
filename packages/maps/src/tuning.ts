/** What `warpsmith tune` tries for a map. */
import type { Choice, Target } from '@warpsmith/runtime/structure';
import { LANES, WORKGROUP_SIZES } from './parameters.js';

const SECTOR_WORDS = 8;

/**
 * The sizes from `least` to 32 at which a bucket is full: one more entry would take another sector.
 * The others take the same memory, and hold less.
 */
export function fullSizes(least: number, headerWords: number, entryWords: number): number[] {
  const sectors = (size: number): number =>
    Math.ceil((headerWords + size * entryWords) / SECTOR_WORDS);
  const sizes = Array.from({ length: 33 - least }, (_, i) => least + i);
  return sizes.filter((size) => size === 32 || sectors(size + 1) > sectors(size));
}

/** `name` is the structure's own parameter for its buckets' size. Lanes matter only if they cooperate. */
export function mapTuning(name: string, sizes: readonly number[], target: Target): Choice[] {
  const size = sizes.map((value) => ({ [name]: value }));
  if (target === 'cpu') return [size];
  return [
    size,
    [{ schedule: 'thread' }, ...LANES.map((lanes) => ({ schedule: 'cooperative', lanes }))],
    WORKGROUP_SIZES.map((workgroupSize) => ({ workgroupSize })),
  ];
}
