import { CapacityError } from '@warpsmith/runtime';
import { describe, expect, test } from 'vitest';
import { column, sequence } from '../elements.js';
import { expectFound, expectRejection, unlessRefused } from '../expectations.js';
import type { Fixture } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import { eraseKeys, type MapTable, type MultiMapTable, type Table } from '../tables.js';

/** More pairs than any subject's fixed table holds. */
export const TOO_MANY = 50_001;

/** A fixed table that holds the keys from 0 up to `size`, and has refused the key `size`. */
export async function fullTable<T extends Table>({
  subject,
  create,
}: Fixture<T>): Promise<{ table: T; model: Model; size: number }> {
  const { options, limitName, maxBytes } = subject.fixed;
  const table = await create(options);
  const model = new Model(table);
  let size = 0;
  for (let length = 1024; length >= 1; length /= 4) {
    const add = () => insertNew(table, model, sequence(length, size), sequence(length, size + 1));
    while (await unlessRefused(add(), [CapacityError], limitName)) {
      size += length;
      expect(size, 'the pairs in a fixed table').toBeLessThan(TOO_MANY);
    }
  }
  expect(size, 'the pairs in a full table').toBeGreaterThanOrEqual(100);
  expect((await table.stats()).bytes).toBeLessThanOrEqual(maxBytes);
  return { table, model, size };
}

export function describeFixedCapacity(fixture: Fixture<MapTable | MultiMapTable>): void {
  const { options, limitName, maxBytes } = fixture.subject.fixed;

  describe('a fixed capacity', () => {
    test('Open3D#3555: a batch that does not fit is an error and changes nothing', async () => {
      const table = await fixture.create(options);
      const model = new Model(table);
      await insertNew(table, model, sequence(32), sequence(32, 100));
      const keys = sequence(TOO_MANY);
      await expectRejection(() => table.insert(keys, keys), CapacityError, limitName);
      await model.expectContents(table);
      await insertNew(table, model, sequence(32, 32), sequence(32));
      await model.expectContents(table);
      expect((await table.stats()).bytes).toBeLessThanOrEqual(maxBytes);
    });

    test('cuCollections#73: a miss in a full table ends', async () => {
      const { table, model, size } = await fullTable(fixture);
      const keys = sequence(2 * size);
      expectFound(await table.find(keys), model.find(keys));
      await eraseKeys(table, sequence(size, size));
      await model.expectContents(table);
    });

    test('HierarchicalKV#78: a full table takes back a key that was erased', async () => {
      const { table, model, size } = await fullTable(fixture);
      for (const key of [0, size >> 1, size - 1]) {
        await eraseKeys(table, [key]);
        model.erase(sequence(1, key));
        await insertNew(table, model, sequence(1, key), column('u32', [9]));
      }
      await model.expectContents(table);
    });

    test('erasing and clearing make room for other keys, time after time', async () => {
      const { table, model, size } = await fullTable(fixture);
      for (let round = 1; round <= 6; round++) {
        await (round === 3 ? table.clear() : eraseKeys(table, model.keys()));
        model.clear();
        await insertNew(table, model, sequence(size >> 1, round * size), sequence(size >> 1));
      }
      await model.expectContents(table);
      expect((await table.stats()).bytes).toBeLessThanOrEqual(maxBytes);
    });
  });
}
