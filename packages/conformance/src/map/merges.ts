import { test } from 'vitest';
import {
  column,
  edges,
  randomWords,
  tabulate,
  valueColumn,
  type Column,
  type Types,
} from '../elements.js';
import type { Fixture } from '../fixture.js';
import { Model } from '../model.js';
import { merges, type MapTable, type Merge } from '../tables.js';

const HOT = 100_000;

/** Each edge value meets each other, under a key of its own. */
function edgeMeetings(
  { key, value }: Types,
  merge: Merge,
): { keys: Column; left: Column; right: Column } {
  // A GPU may flush a subnormal to zero when it adds, which counts as rounding.
  const isSubnormal = (item: number | bigint) => item !== 0 && Math.abs(Number(item)) < 2 ** -126;
  const items = edges(value).filter(
    (item) => !(value === 'f32' && merge === 'sum' && isSubnormal(item)),
  );
  const count = items.length ** 2;
  return {
    keys: column(
      key,
      tabulate(count, (i) => i),
    ),
    left: valueColumn(
      value,
      tabulate(count, (i) => items[i % items.length]),
    )!,
    right: valueColumn(
      value,
      tabulate(count, (i) => items[Math.floor(i / items.length)]),
    )!,
  };
}

export function testMerges({ create }: Fixture<MapTable>, types: Types): void {
  const { key, value } = types;
  if (value === 'none') return;

  async function expectLikeLoop(
    merge: Merge,
    ...batches: [keys: Column, values: Column][]
  ): Promise<void> {
    const table = await create(types);
    const model = new Model(types);
    for (const [keys, values] of batches) {
      await table.insert(keys, values, { merge });
      model.upsert(keys, values, merge);
    }
    await model.expectContents(table);
  }

  test.for(merges)('merge %s: edge values meet, across batches and within one', async (merge) => {
    const { keys, left, right } = edgeMeetings(types, merge);
    await expectLikeLoop(merge, [keys, left], [keys, right]);
    await expectLikeLoop(merge, [
      column(key, [...keys, ...keys]),
      column(value, [...left, ...right]),
    ]);
  });

  test.for(merges)('merge %s: 100,000 equal keys', async (merge) => {
    const next = randomWords(merges.indexOf(merge));
    // No edge values, which would decide a minimum, a maximum or a float sum at once.
    const item = () =>
      value === 'f32'
        ? (next() % 321) - 160
        : ((BigInt(next()) << 32n) | BigInt(next())) >> (value.endsWith('32') ? 32n : 0n);
    await expectLikeLoop(merge, [
      column(
        key,
        tabulate(HOT, () => -1),
      ),
      column(value, tabulate(HOT, item)),
    ]);
  });

  if (value !== 'f32') return;
  test.for(['sum', 'min', 'max'] as const)('merge %s: a NaN of either sign wins', async (merge) => {
    const [plus, minus, one] = [0x7fc00000, 0xffc00001, 0x3f800000];
    const { buffer } = Uint32Array.of(plus, one, one, plus, minus, one, one, minus);
    await expectLikeLoop(merge, [column(key, [1, 1, 2, 2, 3, 3, 4, 4]), new Float32Array(buffer)]);
  });
}
