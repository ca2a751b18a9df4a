import { describe, expect, test } from 'vitest';
import { column, isWide, sequence, tabulate, valueColumn } from '../elements.js';
import { expectColumn } from '../expectations.js';
import { coveringPairs, type Fixture } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import type { MapTable, Table } from '../tables.js';

/** The table holds just these u32 pairs, and none of the `absent` keys. */
export async function expectPairs(
  table: Table,
  pairs: readonly [number, number][],
  absent: readonly number[] = [],
): Promise<void> {
  const part = (i: number) =>
    column(
      'u32',
      pairs.map((pair) => pair[i]),
    );
  await new Model(table).append(part(0), part(1)).expectContents(table);
  expectColumn(await table.contains(absent), new Uint8Array(absent.length), 'contains');
}

/** Faults that users of other GPU tables have reported, each named after its thread. */
export function describeRegressions({ subject, target, create }: Fixture<MapTable>): void {
  describe('faults of other tables', () => {
    test('cuCollections#606: an upsert does not take an erased slot ahead of its key', async () => {
      for (const between of [0, 100]) {
        const table = await create(subject.colliding);
        const others = sequence(between, 10);
        await table.insert([1], [1]);
        await table.insert(others, others);
        await table.insert([2], [2]);
        await table.erase([1, ...others]);
        await table.insert([2], [3]);
        await expectPairs(table, [[2, 3]], [1]);
        await table.erase([2]);
        await expectPairs(table, [], [1, 2]);
      }
    });

    test('kokkos#4567: a key repeated in one batch is stored once', async () => {
      const table = await create();
      await table.insert(new Uint32Array(257).fill(7), sequence(257));
      await expectPairs(table, [[7, 256]]);
    });

    test('HierarchicalKV#141: two equal keys do not deadlock', async () => {
      const table = await create();
      await table.insert([5, 5], [1, 2]);
      await expectPairs(table, [[5, 2]]);
    });

    test('cuCollections#74: 0 and all-ones are absent until stored, and are values too', async () => {
      const table = await create();
      await table.insert([1], [10]);
      await expectPairs(table, [[1, 10]], [2, 0, 0xffffffff]);
      await table.insert([3], [0xffffffff]);
      await expectPairs(
        table,
        [
          [1, 10],
          [3, 0xffffffff],
        ],
        [2, 0, 0xffffffff],
      );
    });

    test('HierarchicalKV#191: no key is reserved', async () => {
      const table = await create();
      const keys = [0, 0x7fffffff, 0x80000000, 0xfffffffe, 0xffffffff];
      await table.insert(keys, keys);
      await expectPairs(
        table,
        keys.map((key) => [key, key]),
      );
    });

    test('cuCollections#106: colliding wide keys that differ in one word stay apart', async () => {
      const types = coveringPairs(target).find(({ key }) => isWide(key))!;
      const table = await create({ ...subject.colliding, ...types });
      const grid = tabulate(64, (i) => (BigInt(i >> 3) << 32n) | BigInt(i & 7));
      const keys = column(
        types.key,
        grid.filter((_, i) => i % 3 === 0),
      );
      const values = valueColumn(
        types.value,
        tabulate(keys.length, (i) => i),
      );
      await table.insert(keys, values);
      await new Model(types).upsert(keys, values).expectContents(table);
      expectColumn(
        await table.contains(grid),
        column(
          'u8',
          grid.map((_, i) => Number(i % 3 === 0)),
        ),
        'contains',
      );
    });

    test('cuCollections#73: a table of capacity 1 misses and grows at every fill', async () => {
      const table = await create({ capacity: 1 });
      for (let key = 0; key < 70; key++) {
        await table.insert([key], [key]);
        expectColumn(await table.contains([0, key, key + 1]), Uint8Array.of(1, 1, 0), 'contains');
      }
    });

    test('stdgpu#411: a tiny table keeps all its colliding keys', async () => {
      for (let capacity = 1; capacity <= 8; capacity++) {
        const table = await create({ ...subject.colliding, capacity });
        const model = new Model(table);
        await insertNew(table, model, sequence(capacity, 1), sequence(capacity, 10));
        await model.expectContents(table);
      }
    });

    test('MVGpuBTree#4: a batch of sorted keys ends, ascending or descending', async () => {
      const ascending = sequence(65_536, 1);
      for (const keys of [ascending, ascending.slice().reverse()]) {
        for (let round = 0; round < (target.slow ? 1 : 100); round++) {
          using table = await create();
          await table.insert(keys, keys);
          expect(await table.size()).toBe(keys.length);
          if (round % 10 === 0)
            expectColumn((await table.entries()).keys.sort(), ascending, 'keys');
        }
      }
    });

    test('cuCollections#732: an upsert after growth finds the old entry', async () => {
      const table = await create({ capacity: 1 });
      const others = sequence(10_000, 2);
      await table.insert([1], [1]);
      await table.insert(others, others);
      await table.insert([1], [2]);
      await table.erase(others);
      await expectPairs(table, [[1, 2]]);
    });
  });
}
