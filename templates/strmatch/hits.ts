/** Turns staged matches into results. */
import {
  WORKGROUP_SIZE,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { type Ledger } from './ledger.js';

export { EARLIEST, NOWHERE, OVERFLOWED, SUMMARY_WORDS, TOTAL_HIGH, TOTAL_LOW } from './ledger.js';

/** Copies the matches, each `width` words, of the shares that had room for all of theirs. */
export function collect(
  group: GroupIndex,
  lane: LocalIndex,
  ledger: Ledger,
  width: u32,
  groups: u32,
  out: Buffer<u32>,
): void {
  for (let share = group; share < ledger.shares.count; share += groups) {
    const count = ledger.shares.matches[share + 1] - ledger.shares.matches[share];
    const words = count <= ledger.room ? count * width : 0;
    const to = ledger.shares.matches[share] * width;
    const from = share * ledger.room * width;
    for (let word = lane; word < words; word += WORKGROUP_SIZE) {
      out[to + word] = ledger.hits[from + word];
    }
  }
}

export function unpair(
  index: ItemIndex,
  pairs: Buffer<u32>,
  offsets: Buffer<u32>,
  patternIds: Buffer<u32>,
): void {
  patternIds[index] = pairs[index * 2];
  offsets[index] = pairs[index * 2 + 1];
}
