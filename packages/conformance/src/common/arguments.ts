import { ArgumentError } from '@warpsmith/runtime';
import { describe, expect, test } from 'vitest';
import { column, sequence, type KeyType, type Types } from '../elements.js';
import { expectRejection } from '../expectations.js';
import type { Fixture } from '../fixture.js';
import { insertNew, Model } from '../model.js';
import type { Table } from '../tables.js';

const notBatches = [
  undefined,
  null,
  7,
  '12',
  { length: 2 },
  new Set([1, 2]),
  new ArrayBuffer(8),
  new DataView(new ArrayBuffer(8)),
];
const notNumbers = ['2', null, undefined, true, [2], {}];
const outOfRange: Record<KeyType | 'f32', unknown[]> = {
  u32: [-1, 2 ** 32],
  i32: [-(2 ** 31) - 1, 2 ** 31],
  u64: [-1, -1n, 2n ** 64n, 2 ** 53],
  i64: [-(2n ** 63n) - 1n, 2n ** 63n, 2 ** 53, -(2 ** 53)],
  f32: [1e39, -1e39],
};
const inRange: Record<KeyType | 'f32', (number | bigint)[]> = {
  u32: [0, 2 ** 32 - 1, 5],
  i32: [-(2 ** 31), 2 ** 31 - 1, -1],
  u64: [0, 2n ** 64n - 1n, 2 ** 53 - 1],
  i64: [-(2n ** 63n), 2n ** 63n - 1n, 1 - 2 ** 53],
  f32: [0.1, -Infinity, NaN],
};

/** Two-item batches that are wrong for this type. A wrong item follows a right one. */
export function wrongBatches(type: KeyType | 'f32'): unknown[] {
  const others = (['u8', 'u32', 'i32', 'u64', 'i64', 'f32'] as const).filter(
    (other) => other !== type,
  );
  const notIntegers = type === 'f32' ? [] : [1.5, NaN, Infinity];
  return [
    ...notBatches,
    ...others.map((other) => column(other, [1, 2])),
    new Float64Array([1, 2]),
    ...[...notNumbers, ...notIntegers, ...outOfRange[type]].map((item) => [1, item]),
    Object.assign(new Array(2), { 0: 1 }),
  ];
}

/** Each method that takes just a batch of keys. */
export type KeyCalls<T> = readonly ((table: T, keys: unknown) => Promise<unknown>)[];

export function testElementChecks<T extends Table>(
  { create }: Fixture<T>,
  keyCalls: KeyCalls<T>,
  types: Types,
): void {
  const { key, value } = types;

  test('takes plain arrays up to the ends of the range, and refuses all else unchanged', async () => {
    const table = await create(types);
    const values = value === 'none' ? undefined : inRange[value];
    await table.insert(inRange[key], values);
    const model = new Model(types).upsert(
      column(key, inRange[key]),
      value === 'none' ? undefined : column(value, inRange[value]),
    );

    for (const keys of wrongBatches(key)) {
      await expectRejection(() => table.insert(keys, values && [1, 2]), ArgumentError, /key/i);
      for (const call of keyCalls)
        await expectRejection(() => call(table, keys), ArgumentError, /key/i);
    }
    for (const wrong of value === 'none' ? [[1, 2], sequence(2)] : wrongBatches(value)) {
      await expectRejection(() => table.insert([1, 2], wrong), ArgumentError, /value/i);
    }
    await model.expectContents(table);
  });
}

export function describeArguments<T extends Table>({ subject, device, create }: Fixture<T>): void {
  describe('arguments', () => {
    test('a table is u32 to u32 by default, and names its device', async () => {
      const table = await create();
      expect([table.key, table.value]).toEqual(['u32', 'u32']);
      expect(table.device).toBe(device());
    });

    const invalid = [
      { key: 'f32' },
      { key: 'u16' },
      { value: 'f64' },
      { device: 'tpu' },
      { capasity: 10 },
      ...[-1, 1.5, NaN, '10'].map((capacity) => ({ capacity })),
    ];
    test('create names a wrong or unknown option', async () => {
      for (const options of [...invalid, ...subject.invalidOptions]) {
        const name = new RegExp(Object.keys(options)[0], 'i');
        await expectRejection(
          () => subject.create({ device: device(), ...options }),
          ArgumentError,
          name,
        );
      }
      await expectRejection(() => subject.create('u32'), ArgumentError);
    });

    test('unequal lengths, unknown options and wrong outputs change nothing', async () => {
      const table = await create();
      const model = new Model(table);
      await insertNew(table, model, sequence(2), sequence(2, 10));
      const keys = sequence(2, 1);
      const calls: [() => Promise<unknown>, RegExp?][] = [
        [() => table.insert(keys, [1]), /length/i],
        [() => table.insert(keys, [1, 2, 3]), /length/i],
        [() => table.insert([], [1]), /length/i],
        [() => table.insert(keys, keys, { merge: 'average' }), /merge/],
        [() => table.insert(keys, keys, { marge: 'sum' }), /marge/],
        [() => table.insert(keys, keys, 'sum')],
        [() => table.find(keys, { output: {} }), /output/],
        [() => table.find(keys, { out: { value: sequence(2) } }), /value/],
        [() => table.find(keys, { out: { values: sequence(1) } }), /values/],
        [() => table.find(keys, { out: { values: sequence(3) } }), /values/],
        [() => table.find(keys, { out: { values: new Int32Array(2) } }), /values/],
        [() => table.find(keys, { out: { values: [0, 0] } }), /values/],
        [() => table.find(keys, { out: { found: sequence(2) } }), /found/],
        [() => table.contains(keys, { output: new Uint8Array(2) }), /output/],
        [() => table.contains(keys, { out: new Uint8Array(3) }), /out/],
        [() => table.entries({ sorted: true }), /sorted/],
        [() => table.entries({ out: { keys: sequence(1) } }), /keys/],
        [() => table.entries({ out: { values: sequence(3) } }), /values/],
      ];
      for (const [call, cause] of calls) await expectRejection(call, ArgumentError, cause);
      await model.expectContents(table);
    });
  });
}
