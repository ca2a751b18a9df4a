/** Scan, reduce and reduce by key: fold each share, then go through it again knowing the others. */
import {
  WORKGROUP_SIZE,
  workgroupArray,
  type Buffer,
  type GroupIndex,
  type LocalIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import {
  MERGE_MAX,
  MERGE_MIN,
  MERGE_SUM,
  VALUE_WORDS,
  mergeValues,
  type Value,
} from '../shared/values.js';
import { copyItem, startsRun, type Items } from './items.js';
import { lengthOf, type Length } from './length.js';
import {
  PARTIAL_WORDS,
  identityOf,
  join,
  joinLanes,
  joinShares,
  loadPartial,
  storePartial,
  type Partial,
} from './partials.js';
import { ON_CPU, STRETCH_TILE, startOfShare, startOfStretch } from './stretches.js';

export { MERGE_MAX, MERGE_MIN, MERGE_SUM } from '../shared/values.js';
export { PARTIAL_WORDS } from './partials.js';

export interface Folding {
  values: Buffer<Value>;
  op: u32;
  /** Flips the top word on the way in and out, so that signed values compare as unsigned. */
  flip: u32;
  /** The partial of each share. */
  totals: Buffer<u32>;
  groups: u32;
}

function flipped(folding: Folding, value: Value): Value {
  const top = value[VALUE_WORDS - 1] ^ folding.flip;
  if (VALUE_WORDS === 2) return [value[0], top];
  return [top];
}

function foldValues(op: u32, folding: Folding, first: u32, end: u32): Value {
  let value = identityOf(op);
  for (let index = first; index < end; index++) {
    value = mergeValues(op, value, flipped(folding, folding.values[index]));
  }
  return value;
}

function foldPlainly(folding: Folding, first: u32, end: u32): Partial {
  if (!ON_CPU) return { value: foldValues(folding.op, folding, first, end), heads: 0 };
  // With a constant operator, the loop is vectorised.
  if (folding.op === MERGE_SUM)
    return { value: foldValues(MERGE_SUM, folding, first, end), heads: 0 };
  if (folding.op === MERGE_MIN)
    return { value: foldValues(MERGE_MIN, folding, first, end), heads: 0 };
  return { value: foldValues(MERGE_MAX, folding, first, end), heads: 0 };
}

function foldStretch(folding: Folding, keys: Items, first: u32, end: u32): Partial {
  let heads: u32 = 0;
  let lastHead = first;
  if (keys.width > 0) {
    for (let index = first; index < end; index++) {
      const isHead = startsRun(keys, index);
      heads += isHead ? 1 : 0;
      lastHead = isHead ? index : lastHead;
    }
  }
  const tail = foldPlainly(folding, lastHead, end);
  return { value: tail.value, heads };
}

/** Fills `folding.totals`. Without keys, no runs are counted. */
export function foldShares(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  folding: Folding,
  keys: Items,
): void {
  const lanes = workgroupArray<u32>(WORKGROUP_SIZE * PARTIAL_WORDS);
  const total = lengthOf(length);
  const end = startOfShare(total, folding.groups, group + 1);
  let carry: Partial = { value: identityOf(folding.op), heads: 0 };
  for (let tile = startOfShare(total, folding.groups, group); tile < end; tile += STRETCH_TILE) {
    const first = startOfStretch(tile, lane, end);
    const own = foldStretch(folding, keys, first, startOfStretch(tile, lane + 1, end));
    const whole = joinLanes(folding.op, lanes, lane, own);
    carry = join(folding.op, carry, whole);
  }
  if (lane === 0) storePartial(folding.totals, group, carry);
}

/** One workgroup writes the fold of all shares, and their number of runs. */
export function joinTotals(
  group: GroupIndex,
  lane: LocalIndex,
  folding: Folding,
  out: Buffer<Value>,
  runs: Buffer<u32>,
): void {
  const lanes = workgroupArray<u32>(WORKGROUP_SIZE * PARTIAL_WORDS);
  const whole = joinShares(folding.op, folding.totals, folding.groups, lanes, lane);
  if (lane === 0) {
    out[group] = flipped(folding, whole.value);
    runs[group] = whole.heads;
  }
}

/** Folds from the identity, not from `before`, so that a large float does not swallow small ones. */
function scanStretch(
  op: u32,
  folding: Folding,
  before: Value,
  first: u32,
  end: u32,
  inclusive: boolean,
  out: Buffer<Value>,
): Value {
  let own = identityOf(op);
  for (let index = first; index < end; index++) {
    const next = mergeValues(op, own, flipped(folding, folding.values[index]));
    const covered = inclusive ? next : own;
    out[index] = flipped(folding, mergeValues(op, before, covered));
    own = next;
  }
  return own;
}

export function scanShares(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  folding: Folding,
  inclusive: boolean,
  out: Buffer<Value>,
): void {
  const lanes = workgroupArray<u32>(WORKGROUP_SIZE * PARTIAL_WORDS);
  const op = folding.op;
  const total = lengthOf(length);
  const end = startOfShare(total, folding.groups, group + 1);
  const earlier = joinShares(op, folding.totals, group, lanes, lane);
  let carry = earlier.value;
  for (let tile = startOfShare(total, folding.groups, group); tile < end; tile += STRETCH_TILE) {
    const first = startOfStretch(tile, lane, end);
    const stop = startOfStretch(tile, lane + 1, end);
    let before = carry;
    if (!ON_CPU) {
      const whole = joinLanes(op, lanes, lane, foldPlainly(folding, first, stop));
      if (lane > 0) {
        const neighbours = loadPartial(lanes, lane - 1);
        before = mergeValues(op, carry, neighbours.value);
      }
      carry = mergeValues(op, carry, whole.value);
    }
    const own = scanStretch(op, folding, before, first, stop, inclusive, out);
    if (ON_CPU) carry = mergeValues(op, carry, own);
  }
}

/** The first item of a run writes the run's key, and the value of the run that it ends. */
function writeRuns(
  folding: Folding,
  keys: Items,
  before: Partial,
  first: u32,
  end: u32,
  keysOut: Buffer<u32>,
  valuesOut: Buffer<Value>,
): Partial {
  let value = identityOf(folding.op);
  let heads: u32 = 0;
  for (let index = first; index < end; index++) {
    if (startsRun(keys, index)) {
      const ended = join(folding.op, before, { value, heads });
      if (index > 0) valuesOut[ended.heads - 1] = flipped(folding, ended.value);
      copyItem(keys, index, keysOut, ended.heads);
      value = identityOf(folding.op);
      heads++;
    }
    value = mergeValues(folding.op, value, flipped(folding, folding.values[index]));
  }
  return { value, heads };
}

export function reduceRuns(
  group: GroupIndex,
  lane: LocalIndex,
  length: Length,
  folding: Folding,
  keys: Items,
  keysOut: Buffer<u32>,
  valuesOut: Buffer<Value>,
): void {
  const lanes = workgroupArray<u32>(WORKGROUP_SIZE * PARTIAL_WORDS);
  const op = folding.op;
  const total = lengthOf(length);
  const end = startOfShare(total, folding.groups, group + 1);
  let carry = joinShares(op, folding.totals, group, lanes, lane);
  for (let tile = startOfShare(total, folding.groups, group); tile < end; tile += STRETCH_TILE) {
    const first = startOfStretch(tile, lane, end);
    const stop = startOfStretch(tile, lane + 1, end);
    let before = carry;
    if (!ON_CPU) {
      const whole = joinLanes(op, lanes, lane, foldStretch(folding, keys, first, stop));
      if (lane > 0) before = join(op, carry, loadPartial(lanes, lane - 1));
      carry = join(op, carry, whole);
    }
    const own = writeRuns(folding, keys, before, first, stop, keysOut, valuesOut);
    if (ON_CPU) carry = join(op, carry, own);
  }
  // Nothing follows the last run to end it.
  if (group === folding.groups - 1 && lane === 0 && total > 0) {
    valuesOut[carry.heads - 1] = flipped(folding, carry.value);
  }
}
