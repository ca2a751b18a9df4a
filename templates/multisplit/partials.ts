/** The fold of neighbouring items, and how those of lanes and of shares are joined. */
import { WORKGROUP_SIZE, barrier, zero, type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import { MERGE_MIN, MERGE_SUM, VALUE_WORDS, mergeValues, type Value } from '../shared/values.js';

declare const VALUE: 'u32' | 'f32' | 'u64';

/** `heads` runs start among the items, and `value` is the fold from the last such start. */
export interface Partial {
  value: Value;
  heads: u32;
}

export const PARTIAL_WORDS: u32 = 3;

export function identityOf(op: u32): Value {
  const value = zero<Value>();
  if (op === MERGE_SUM) return value;
  for (let word = 0; word < VALUE_WORDS; word++) {
    if (VALUE === 'f32') value[word] = op === MERGE_MIN ? 0x7f800000 : 0xff800000;
    else value[word] = op === MERGE_MIN ? 0xffffffff : 0;
  }
  return value;
}

/** Associative, so a run may cross any number of lanes, tiles and shares. */
export function join(op: u32, earlier: Partial, later: Partial): Partial {
  const value = later.heads > 0 ? later.value : mergeValues(op, earlier.value, later.value);
  return { value, heads: earlier.heads + later.heads };
}

export function loadPartial(partials: Buffer<u32>, slot: u32): Partial {
  const value = zero<Value>();
  for (let word = 0; word < VALUE_WORDS; word++) {
    value[word] = partials[slot * PARTIAL_WORDS + 1 + word];
  }
  return { value, heads: partials[slot * PARTIAL_WORDS] };
}

export function storePartial(partials: Buffer<u32>, slot: u32, partial: Partial): void {
  partials[slot * PARTIAL_WORDS] = partial.heads;
  for (let word = 0; word < VALUE_WORDS; word++) {
    partials[slot * PARTIAL_WORDS + 1 + word] = partial.value[word];
  }
}

/** Leaves in slot `lane` the join of lanes 0 to `lane`, and returns that of all lanes. */
export function joinLanes(op: u32, lanes: Buffer<u32>, lane: u32, own: Partial): Partial {
  // Other lanes may still be reading the results of the last call.
  barrier();
  storePartial(lanes, lane, own);
  barrier();
  for (let distance: u32 = 1; distance < WORKGROUP_SIZE; distance *= 2) {
    let joined = loadPartial(lanes, lane);
    if (lane >= distance) joined = join(op, loadPartial(lanes, lane - distance), joined);
    barrier();
    storePartial(lanes, lane, joined);
    barrier();
  }
  return loadPartial(lanes, WORKGROUP_SIZE - 1);
}

/** The join of the first `count` shares. They are few, so each workgroup works out its own. */
export function joinShares(
  op: u32,
  totals: Buffer<u32>,
  count: u32,
  lanes: Buffer<u32>,
  lane: u32,
): Partial {
  const each = (count + WORKGROUP_SIZE - 1) / WORKGROUP_SIZE;
  let own: Partial = { value: identityOf(op), heads: 0 };
  for (let share = lane * each; share < (lane + 1) * each && share < count; share++) {
    own = join(op, own, loadPartial(totals, share));
  }
  return joinLanes(op, lanes, lane, own);
}
