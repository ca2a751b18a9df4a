import { CapacityError } from '@warpsmith/runtime';
import { describe, test } from 'vitest';
import { fullTable, TOO_MANY } from '../common/capacity.js';
import { lastOnly, pastOneRow } from '../common/limits.js';
import { describeCommon, type TableKind } from '../common/suite.js';
import {
  column,
  edges,
  sequence,
  tabulate,
  valueColumn,
  valueTypes,
  type Types,
  type ValueType,
} from '../elements.js';
import { expectFound, expectRejection } from '../expectations.js';
import {
  corePairs,
  coveringPairs,
  describePairs,
  describeSubject,
  describeVariant,
  runsLongTests,
  type Fixture,
  type Variant,
} from '../fixture.js';
import { Model } from '../model.js';
import {
  commonActions,
  testLargeBatches,
  testScripts,
  type Action,
  type Vocabulary,
} from '../scripts.js';
import { merges, type MapTable, type Merge, type Subject } from '../tables.js';
import { testMerges } from './merges.js';
import { describeRegressions, expectPairs } from './regressions.js';

const inserting =
  (merge?: Merge): Action<MapTable> =>
  async (table, model, { keys, values }) => {
    model.upsert(keys, values, merge);
    await (merge ? table.insert(keys, values, { merge }) : table.insert(keys, values));
  };

export function vocabulary(value: ValueType): Vocabulary<MapTable> {
  const others = value === 'none' ? [] : merges.filter((merge) => merge !== 'last');
  const inserts = {
    insert: inserting(),
    ...Object.fromEntries(others.map((merge) => [`insert ${merge}`, inserting(merge)])),
  };
  const erase: Action<MapTable> = async (table, model, { keys }) => {
    model.erase(keys);
    await table.erase(keys);
  };
  return {
    actions: { ...inserts, erase, ...commonActions },
    inserts: Object.keys(inserts),
    erases: ['erase'],
  };
}

const mapKind: TableKind<MapTable> = {
  values: valueTypes,
  vocabulary,
  keyCalls: [
    (map, keys) => map.find(keys),
    (map, keys) => map.contains(keys),
    (map, keys) => map.erase(keys),
  ],
};

function testCore(fixture: Fixture<MapTable>, types: Types, maxBatch?: number): void {
  testScripts(fixture, vocabulary(types.value), types, maxBatch);

  test('0, all-ones and the sign edges are ordinary keys and values', async () => {
    const table = await fixture.create(types);
    const model = new Model(types);
    const keys = column(types.key, edges(types.key));
    const items = edges(types.value);
    const expectSame = async () => expectFound(await table.find(keys), model.find(keys));
    await expectSame();
    for (let shift = 0; shift < Math.min(items.length, 11); shift++) {
      const values = valueColumn(
        types.value,
        tabulate(keys.length, (i) => items[(i + shift) % items.length]),
      );
      await table.insert(keys, values);
      model.upsert(keys, values);
      await expectSame();
      if (shift > 2) continue;
      await model.expectContents(table);
      const gone = column(
        types.key,
        [...keys].filter((_, i) => i % 3 === shift),
      );
      await table.erase(gone);
      model.erase(gone);
      await expectSame();
    }
    await table.clear();
    model.clear();
    await expectSame();
  });
}

function testFixedWrites(fixture: Fixture<MapTable>): void {
  test('a full table merges into the keys it has, but not in a batch that fails', async () => {
    const { table, model, size } = await fullTable(fixture);
    const [stored, tooMany] = [sequence(size), sequence(TOO_MANY)];
    for (const merge of merges) {
      await expectRejection(() => table.insert(tooMany, tooMany, { merge }), CapacityError);
      await model.expectContents(table);
    }
    await table.insert(stored, stored, { merge: 'sum' });
    await model.upsert(stored, stored, 'sum').expectContents(table);
  });

  test('repeats of a key take no room in a fixed table', async () => {
    const table = await fixture.create(fixture.subject.fixed.options);
    await table.insert(new Uint32Array(TOO_MANY).fill(3), sequence(TOO_MANY, 1));
    await expectPairs(table, [[3, TOO_MANY]]);
  });
}

function testWritesPastOneRow(fixture: Fixture<MapTable>): void {
  test('tract#2820: writes past 65,535 workgroups take each item once', async () => {
    const table = await fixture.create();
    const length = pastOneRow(fixture);
    const keys = new Uint32Array(length).map((_, i) => (i === length - 1 ? 5000 : i % 4096));
    const ones = new Uint32Array(length).fill(1);
    await table.insert(keys, ones, { merge: 'sum' });
    const model = new Model(table).upsert(keys, ones, 'sum');
    await model.expectContents(table);
    await table.erase(lastOnly(length, 5000));
    model.erase(column('u32', [0, 5000]));
    await model.expectContents(table);
  });
}

/** All that a map or set promises, on every test device unless a variant picks some. */
export function mapSuite(subject: Subject<MapTable>, variant?: Variant): void {
  describeSubject(
    subject,
    (fixture) => {
      const covering = coveringPairs(fixture.target);
      describePairs(corePairs(fixture.target), (types) => testCore(fixture, types));
      describe('merges', () =>
        describePairs(
          covering.filter(({ value }) => value !== 'none'),
          (types) => testMerges(fixture, types),
        ));
      describeCommon(fixture, mapKind);
      describeRegressions(fixture);
      if (runsLongTests(fixture.target)) testFixedWrites(fixture);
      if (fixture.target.defaultLimits) testWritesPastOneRow(fixture);
    },
    variant,
  );
}

/** The property-based core of the map suite, under other options. */
export function mapVariantSuite(subject: Subject<MapTable>, variant: Variant): void {
  describeVariant(subject, variant, (fixture, types) => {
    testCore(fixture, types, variant.maxBatch);
    if (variant.maxBatch === undefined) testLargeBatches(fixture, vocabulary(types.value), types);
  });
}
