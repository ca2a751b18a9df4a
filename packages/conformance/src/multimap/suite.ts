import { ArgumentError, CapacityError } from '@warpsmith/runtime';
import { expect, test } from 'vitest';
import { TOO_MANY } from '../common/capacity.js';
import { expectFilled, junk, placesOn } from '../common/places.js';
import { describeCommon, type TableKind } from '../common/suite.js';
import {
  column,
  edges,
  sequence,
  tabulate,
  valueColumn,
  valueTypes,
  type Column,
  type Scalar,
  type Types,
} from '../elements.js';
import { expectColumn, expectRejection } from '../expectations.js';
import {
  corePairs,
  describePairs,
  describeSubject,
  describeVariant,
  runsLongTests,
  type Fixture,
  type Variant,
} from '../fixture.js';
import { Model } from '../model.js';
import { commonActions, testLargeBatches, testScripts, type Vocabulary } from '../scripts.js';
import type { MultiMapTable, Subject } from '../tables.js';

/** A batch may ask many times for a key with many values; this bounds the answer. */
const MAX_FOUND = 100_000;

const counts = (model: Model, keys: Column) =>
  column(
    'u32',
    [...keys].map((key) => model.valuesOf(key).length),
  );

async function expectFindAll(table: MultiMapTable, model: Model, keys: Column): Promise<void> {
  const offsets = [0];
  const values: Scalar[] = [];
  for (const key of keys) {
    if (values.length > MAX_FOUND) break;
    for (const value of model.valuesOf(key)) values.push(value);
    offsets.push(values.length);
  }
  const result = await table.findAll(keys.subarray(0, offsets.length - 1));
  expectColumn(result.offsets, column('u32', offsets), 'offsets');
  expectColumn(result.values, valueColumn(table.value, values), 'values');
}

const vocabulary: Vocabulary<MultiMapTable> = {
  inserts: ['insert'],
  erases: ['eraseOne', 'eraseAll'],
  actions: {
    async insert(table, model, { keys, values }) {
      model.append(keys, values!);
      await table.insert(keys, values);
    },
    async eraseOne(table, model, { keys }) {
      model.eraseOldest(keys);
      await table.eraseOne(keys);
    },
    async eraseAll(table, model, { keys }) {
      model.erase(keys);
      await table.eraseAll(keys);
    },
    async count(table, model, { keys }) {
      const expected = counts(model, keys);
      expectColumn(await table.count(keys), expected, 'count');
    },
    findAll: (table, model, { keys }) => expectFindAll(table, model, keys),
    ...commonActions,
  },
};

const keyMethods = ['find', 'contains', 'count', 'findAll', 'eraseOne', 'eraseAll'] as const;
const multiMapKind: TableKind<MultiMapTable> = {
  values: valueTypes.filter((value) => value !== 'none'),
  vocabulary: () => vocabulary,
  keyCalls: keyMethods.map((method) => (table, keys) => table[method](keys)),
};

function testCore(fixture: Fixture<MultiMapTable>, types: Types, maxBatch?: number): void {
  testScripts(fixture, vocabulary, types, maxBatch);

  test('each edge key keeps every edge value, in order', async () => {
    const table = await fixture.create(types);
    const [keys, items] = [column(types.key, edges(types.key)), edges(types.value)];
    const length = keys.length * items.length;
    const repeated = column(
      types.key,
      tabulate(length, (i) => keys[i % keys.length]),
    );
    const values = valueColumn(
      types.value,
      tabulate(length, (i) => items[Math.floor(i / keys.length)]),
    )!;
    await table.insert(repeated, values);
    const model = new Model(types).append(repeated, values);
    await expectFindAll(table, model, keys);
    await table.eraseOne(keys);
    model.eraseOldest(keys);
    await expectFindAll(table, model, keys);
    await model.expectContents(table);
  });
}

function testCases({ subject, target, device, create }: Fixture<MultiMapTable>): void {
  const valuesOf = async (table: MultiMapTable, key: number) => [
    ...(await table.findAll([key])).values,
  ];

  test('SlabHash#24: a key holds several values', async () => {
    const table = await create();
    await table.insert([1, 1], [10, 11]);
    expect([...(await table.count([1, 2]))]).toEqual([2, 0]);
    expect(await valuesOf(table, 1)).toEqual([10, 11]);
  });

  test('cuCollections#606: a new value does not take an erased place ahead of older ones', async () => {
    const table = await create(subject.colliding);
    await table.insert([1, 2, 2, 2], [1, 20, 21, 22]);
    await table.eraseOne([1, 2]);
    await table.insert([2, 2], [23, 21]);
    expect(await valuesOf(table, 2)).toEqual([21, 22, 23, 21]);
    await table.eraseOne([2, 2, 2, 2, 2, 1]);
    expect(await table.size()).toBe(0);
    await table.insert([2], [24]);
    expect(await valuesOf(table, 2)).toEqual([24]);
  });

  test('100,000 values of one key keep their order', async () => {
    const table = await create();
    const sevens = (length: number) => new Uint32Array(length).fill(7);
    await table.insert(sevens(100_000), sequence(100_000));
    await table.eraseOne(sevens(40_000));
    await table.flush?.();
    await table.insert(sevens(10), sequence(10, 100_000));
    expectColumn((await table.findAll([7])).values, sequence(60_010, 40_000), 'values');
    await table.eraseAll(sevens(1000));
    await new Model(table).expectContents(table);
  });

  test('too many values of one key for a fixed table change nothing', async () => {
    const table = await create(subject.fixed.options);
    await table.insert([0, 0], [1, 2]);
    await expectRejection(
      () => table.insert(new Uint32Array(TOO_MANY), sequence(TOO_MANY)),
      CapacityError,
      subject.fixed.limitName,
    );
    await table.insert([0], [3]);
    expect(await valuesOf(table, 0)).toEqual([1, 2, 3]);
    expect(await table.size()).toBe(3);
  });

  test('there is no multiset, and no merge', async () => {
    await expectRejection(() => create({ value: 'none' }), ArgumentError, /value/);
    const table = await create();
    await expectRejection(() => table.insert([1], [1], { merge: 'sum' }), ArgumentError, /merge/);
  });

  for (const { name, length, put } of placesOn(target, device)) {
    test(`count, findAll and eraseOne take ${name}`, async () => {
      const table = await create();
      const keys = column(
        'u32',
        tabulate(length, (i) => i % 10),
      );
      await table.insert(keys, sequence(length));
      const model = new Model(table).append(keys, sequence(length));
      const queries = sequence(length, 5);
      const [{ handle }, out] = [await put(queries), await put(junk(queries))];
      await expectFilled(
        await table.count(handle, { out: out.handle }),
        out,
        counts(model, queries),
      );
      const all = column(
        'u32',
        [...queries].flatMap((key) => model.valuesOf(key)),
      );
      expectColumn((await table.findAll(handle)).values, all, 'values');
      await table.eraseOne(handle);
      model.eraseOldest(queries);
      await model.expectContents(table);
    });
  }
}

/** All that a multimap promises, on every test device. */
export function multiMapSuite(subject: Subject<MultiMapTable>, variant?: Variant): void {
  describeSubject(
    subject,
    (fixture) => {
      describePairs(corePairs(fixture.target, multiMapKind.values), (types) =>
        testCore(fixture, types),
      );
      describeCommon(fixture, multiMapKind);
      if (runsLongTests(fixture.target)) testCases(fixture);
    },
    variant,
  );
}

/** The property-based core of the multimap suite, under other options. */
export function multiMapVariantSuite(subject: Subject<MultiMapTable>, variant: Variant): void {
  describeVariant(subject, variant, (fixture, types) => {
    testCore(fixture, types, variant.maxBatch);
    if (variant.maxBatch === undefined) testLargeBatches(fixture, vocabulary, types);
  });
}
