import { type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import { type Key } from '../shared/keys.js';
import { type Digits } from './digits.js';

/** Where a pass puts the items, and what travels with each key. */
export interface Moves {
  values: Buffer<u32>;
  /** 0, 1 or 2. */
  valueWords: u32;
  /** Each item's value is its index, and `values` is not read. */
  numbered: boolean;
  movesKeys: boolean;
  movesIds: boolean;
  keysOut: Buffer<Key>;
  valuesOut: Buffer<u32>;
  idsOut: Buffer<u32>;
}

export function moveItem(digits: Digits, moves: Moves, from: u32, to: u32): void {
  if (moves.movesKeys) moves.keysOut[to] = digits.keys[from];
  if (moves.movesIds) moves.idsOut[to] = digits.selector[from];
  if (moves.numbered) {
    moves.valuesOut[to] = from;
    return;
  }
  for (let word: u32 = 0; word < moves.valueWords; word++) {
    moves.valuesOut[to * moves.valueWords + word] = moves.values[from * moves.valueWords + word];
  }
}
