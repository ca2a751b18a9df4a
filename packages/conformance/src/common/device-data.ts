import { ArgumentError, DisposedError, WarpsmithError } from '@warpsmith/runtime';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openTestDevice } from '../devices.js';
import { column, keyAt, sequence, tabulate, valueColumn, type Types } from '../elements.js';
import { expectColumn, expectRejection, unlessRefused } from '../expectations.js';
import type { Fixture } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import { eraseKeys, type MapTable, type MultiMapTable, type Table } from '../tables.js';
import { createBuffer, expectFilled, junk, placesOn, usage } from './places.js';

/** Inputs and outputs in each place where a caller may keep them. */
export function testPlaces(
  { target, device, create }: Fixture<MapTable | MultiMapTable>,
  types: Types,
): void {
  for (const { name, length, put } of placesOn(target, device)) {
    test(`reads and fills ${name}`, async () => {
      const table = await create(types);
      const keysFrom = (first: number) =>
        column(
          types.key,
          tabulate(length, (i) => keyAt(types.key, first + i)),
        );
      const keys = keysFrom(40);
      const values = valueColumn(
        types.value,
        tabulate(length, (i) => i + 1),
      );
      const queries = keysFrom(60);
      const model = new Model(types).upsert(keys, values);
      const [keysIn, valuesIn, queriesIn] = [
        await put(keys),
        values && (await put(values)),
        await put(queries),
      ];
      await table.insert(keysIn.handle, valuesIn?.handle);

      const expected = model.find(queries);
      const [found, contained] = [await put(junk(expected.found)), await put(junk(expected.found))];
      const got = values && (await put(junk(values)));
      const out = { found: found.handle, ...(got && { values: got.handle }) };
      const result = await table.find(queriesIn.handle, { out });
      await expectFilled(result.found, found, expected.found);
      if (got) await expectFilled(result.values, got, expected.values);
      await expectFilled(
        await table.contains(queries, { out: contained.handle }),
        contained,
        expected.found,
      );

      const partial = await table.find(queriesIn.handle, { out: { found: found.handle } });
      expectColumn(partial.values, expected.values, 'values beside an `out`');

      const listed = await put(junk(keys));
      const entries = await table.entries({
        out: { keys: listed.handle, ...(got && { values: got.handle }) },
      });
      expect(entries.keys).toBe(listed.handle);
      model.expectEntries({ keys: await listed.read(), values: await got?.read() });

      await eraseKeys(table, queriesIn.handle);
      model.erase(queries);
      await model.expectContents(table);
      expectColumn(await keysIn.read(), keys, 'the keys that were passed');
      expectColumn(await valuesIn?.read(), values, 'the values that were passed');
    });
  }
}

export function describeDeviceData({ target, device, create }: Fixture<Table>): void {
  describe('device data', () => {
    test('one array may be both keys and values; as its own output it is right or refused', async () => {
      const table = await create();
      const both = await device().upload(Uint32Array.of(1, 2, 3));
      await table.insert(both, both);
      await table.insert([4], [9]);
      await new Model(table)
        .upsert(sequence(4, 1), column('u32', [1, 2, 3, 9]))
        .expectContents(table);

      for (const { put } of placesOn(target, device)) {
        const { handle, read } = await put(column('u32', [4, 1, 7, 4]));
        const done = await unlessRefused(table.find(handle, { out: { values: handle } }), [
          ArgumentError,
        ]);
        expectColumn(
          await read(),
          column('u32', done ? [9, 1, 0, 9] : [4, 1, 7, 4]),
          'the shared array',
        );
      }
    });

    test('refuses an array that is mistyped, disposed or of another device', async () => {
      const table = await create();
      const model = new Model(table);
      await insertNew(table, model, sequence(2), sequence(2));
      const other = await openTestDevice(target);
      onTestFinished(() => other.close());
      const disposed = await device().array('u32', 2);
      disposed.dispose();
      const cases = [
        [await device().array('i32', 2), ArgumentError],
        [await other.array('u32', 2), ArgumentError],
        [disposed, DisposedError],
      ] as const;
      for (const [array, error] of cases) {
        await expectRejection(() => table.insert(array, [7, 8]), error);
        await expectRejection(() => table.insert([7, 8], array), error);
        await expectRejection(() => table.find([0, 1], { out: { values: array } }), error);
      }
      const longer = await device().array('u32', 3);
      await expectRejection(() => table.insert(longer, [7, 8]), ArgumentError);
      await expectRejection(() => table.find([0, 1], { out: { values: longer } }), ArgumentError);
      await model.expectContents(table);
    });

    if (target.kind !== 'webgpu') return;
    test('refuses a GPUBuffer that it cannot use, and never answers with zeros', async () => {
      const table = await create();
      const model = new Model(table);
      await insertNew(table, model, sequence(2, 1), sequence(2, 1));
      const destroyed = createBuffer(device(), 8);
      destroyed.destroy();
      for (const buffer of [createBuffer(device(), 8, usage.uniform), destroyed]) {
        await expectRejection(() => table.find(buffer), WarpsmithError);
        await expectRejection(
          () => table.find([1, 2], { out: { values: buffer } }),
          WarpsmithError,
        );
        await expectRejection(() => table.insert([7, 8], buffer), WarpsmithError);
      }
      await expectRejection(() => table.find(createBuffer(device(), 6)), ArgumentError);
      await model.expectContents(table);
    });
  });
}
