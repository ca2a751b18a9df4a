/** The steps that random scripts take on an ordered map, beyond a map's. */
import { CapacityError } from '@warpsmith/runtime';
import {
  column,
  isWide,
  type Column,
  type KeyType,
  type Scalar,
  type ValueType,
} from '../elements.js';
import { expectColumn, expectFound, expectRejection } from '../expectations.js';
import { vocabulary as mapVocabulary } from '../map/suite.js';
import type { Model } from '../model.js';
import type { Action, Vocabulary } from '../scripts.js';
import type { Entries, OrderedTable } from '../tables.js';
import { SortedModel } from './model.js';

/** The model takes a pass over its keys for each. */
const MOST_QUERIES = 40;

export function extremes(type: KeyType): [Scalar, Scalar] {
  const bits = isWide(type) ? 64n : 32n;
  const lowest = type.startsWith('i') ? -(2n ** (bits - 1n)) : 0n;
  return [...column(type, [lowest, lowest + 2n ** bits - 1n])] as [Scalar, Scalar];
}

/** Pairs of the batch's keys, about half of them reversed; single keys; and the whole domain both ways. */
function boundsFrom(type: KeyType, keys: Column): [Column, Column] {
  const [lowest, highest] = extremes(type);
  const some = [...keys.slice(0, MOST_QUERIES)];
  const others = some.map((key, i) => (i % 4 === 0 ? key : some[(i * 7 + 1) % some.length]));
  return [
    column(type, [...some, lowest, highest, lowest, highest]),
    column(type, [...others, highest, lowest, lowest, highest]),
  ];
}

export function expectEntries(actual: Entries, expected: Entries): void {
  expectColumn(actual.keys, expected.keys, 'keys');
  expectColumn(actual.values, expected.values, 'values');
}

export async function expectRanges(
  table: OrderedTable,
  model: Model,
  lo: Column,
  hi: Column,
  limit?: number,
): Promise<void> {
  const sorted = new SortedModel(model);
  const lists = sorted.lists(lo, hi, limit);
  const expected = sorted.entries(lists.flat());
  let total = 0;
  const offsets = column('u32', [0, ...lists.map((list) => (total += list.length))]);
  const got = await table.range(lo, hi, { limit });
  expectColumn(got.offsets, offsets, 'offsets');
  expectEntries(got, expected);
}

const ranging =
  (limit?: number): Action<OrderedTable> =>
  (table, model, { keys }) =>
    expectRanges(table, model, ...boundsFrom(table.key, keys), limit);

const seeking =
  (name: 'successor' | 'predecessor'): Action<OrderedTable> =>
  async (table, model, { keys }) => {
    const [queries] = boundsFrom(table.key, keys);
    const expected = new SortedModel(model).nearest(queries, name === 'successor');
    const got = await table[name](queries);
    expectFound(got, expected);
    expectEntries(got, expected);
  };

const inserting =
  (arrange: (keys: Column) => Column): Action<OrderedTable> =>
  async (table, model, { keys, values }) => {
    const arranged = arrange(keys.slice());
    model.upsert(arranged, values);
    await table.insert(arranged, values);
  };

const writes: Record<string, Action<OrderedTable>> = {
  'insert ascending': inserting((keys) => keys.sort()),
  'insert descending': inserting((keys) => keys.sort().reverse()),
  'insert a hot key': inserting((keys) =>
    (keys as Uint32Array).map((key, i, all) => (i % 8 === 0 ? key : all[0])),
  ),
};

/** Takes out a whole stretch of the keys, which empties neighbouring nodes. */
const eraseStretch: Action<OrderedTable> = async (table, model, { keys }) => {
  const held = model.keys().sort();
  const first = keys.length % 3 === 0 ? 0 : keys.length % (held.length + 1);
  const gone = held.slice(first, first + keys.length);
  model.erase(gone);
  await table.erase(gone);
};

const reads: Record<string, Action<OrderedTable>> = {
  range: ranging(),
  'range with a limit': ranging(5),
  successor: seeking('successor'),
  predecessor: seeking('predecessor'),
  async count(table, model, { keys }) {
    const bounds = boundsFrom(table.key, keys);
    const counts = new SortedModel(model).lists(...bounds).map((list) => list.length);
    expectColumn(await table.count(...bounds), column('u32', counts), 'counts');
  },
  async entries(table, model) {
    const expected = new SortedModel(model).entries();
    expectEntries(await table.entries(), expected);
  },
};

const sum: Action<OrderedTable> = async (table, model, { keys }) => {
  const bounds = boundsFrom(table.key, keys);
  const sums = new SortedModel(model).sums(...bounds);
  if (sums) expectColumn(await table.sum(...bounds), sums, 'sums');
  else await expectRejection(() => table.sum(...bounds), CapacityError, /fit 64 bits/);
};

export function vocabulary(value: ValueType): Vocabulary<OrderedTable> {
  const { actions, inserts, erases } = mapVocabulary(value);
  return {
    actions: {
      ...actions,
      ...writes,
      'erase a stretch': eraseStretch,
      ...reads,
      ...(value !== 'none' && { sum }),
    },
    inserts: [...inserts, ...Object.keys(writes)],
    erases: [...erases, 'erase a stretch'],
  };
}
