import { ArgumentError, CapacityError, DisposedError } from '@warpsmith/runtime';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { wrongBatches } from '../common/arguments.js';
import { TOO_MANY } from '../common/capacity.js';
import { lastFlag, lastOnly, pastOneRow } from '../common/limits.js';
import { expectFilled, junk, placesOn } from '../common/places.js';
import { column, sequence, tabulate, valueTypes, type Types } from '../elements.js';
import { expectFound, expectRejection } from '../expectations.js';
import {
  corePairs,
  describePairs,
  describeSubject,
  describeVariant,
  type Fixture,
  type Variant,
} from '../fixture.js';
import { expectPairs } from '../map/regressions.js';
import { insertNew, Model } from '../model.js';
import { batches, checkProperty } from '../properties.js';
import type { ApplyTable, Subject } from '../tables.js';
import { ERASE, FIND, INSERT, runMixed } from './mixed.js';

function testCore({ target, create }: Fixture<ApplyTable>, types: Types, maxBatch?: number): void {
  test('each key of a random mixed batch sees some serial order', async () => {
    const share = fc.noBias(fc.nat(4));
    const mixed = fc.record(
      {
        batch: batches(maxBatch),
        shares: fc.tuple(
          share,
          share.map((n) => n + 1),
          share,
        ),
      },
      { noNullPrototype: true },
    );
    const rounds = fc.noBias(fc.array(mixed, { minLength: 1, maxLength: 8 }));
    await checkProperty(target, rounds, async (script) => {
      using table = await create(types);
      await runMixed(table, script);
    });
  });

  test('hot keys with hundreds of operations each see some serial order', async () => {
    const length = 4 * (maxBatch ?? 1000);
    const rounds = [1, 8, 40, length / 4].map((spread, seed) => ({
      batch: { length, spread, seed },
      shares: [1, 2, 1],
    }));
    await runMixed(await create(types), rounds);
  });
}

function testCases(fixture: Fixture<ApplyTable>): void {
  const { subject, target, device, create } = fixture;

  test('large mixed batches grow an empty table', async () => {
    const length = target.slow ? 20_000 : 100_000;
    const rounds = [length, length, 300].map((spread, seed) => ({
      batch: { length, spread, seed },
      shares: [1, 3, 1],
    }));
    await runMixed(await create({ capacity: 0 }), rounds);
  });

  test('SlabHash#27: two inserts of a key, around an erase in its bucket, store it once', async () => {
    const table = await create(subject.colliding);
    const gap = subject.itemsPerWorkgroup;
    const [ops, keys] = [new Uint8Array(2 * gap + 1).fill(FIND), new Uint32Array(2 * gap + 1)];
    for (let round = 0; round < (target.slow ? 50 : 1000); round++) {
      const [a, b] = [2 * round + 1, 2 * round + 2];
      [ops[0], ops[gap], ops[2 * gap]] = [INSERT, ERASE, INSERT];
      [keys[0], keys[gap], keys[2 * gap]] = [b, a, b];
      await table.insert([a], [a]);
      await table.apply(ops, keys, keys);
      expect([...(await table.entries()).keys]).toEqual([b]);
      await table.erase([b]);
    }
    await expectPairs(table, []);
  });

  test('takes plain arrays and empty batches, and its turn among calls not awaited', async () => {
    const table = await create();
    const [, empty, result, , last] = await Promise.all([
      table.insert([1, 2, 3], [10, 20, 30]),
      table.apply([], [], []),
      table.apply(
        [FIND, INSERT, ERASE, FIND, INSERT, ERASE],
        [1, 2, 3, 4, 5, 6],
        [9, 21, 9, 9, 50, 9],
      ),
      table.insert([2], [1], { merge: 'sum' }),
      table.apply([FIND], [2], [0]),
    ]);
    expectFound(empty, { found: column('u8', []), values: column('u32', []) });
    expectFound(result, {
      found: column('u8', [1, 1, 1, 0, 0, 0]),
      values: column('u32', [10, 0, 0, 0, 0, 0]),
    });
    expectFound(last, { found: column('u8', [1]), values: column('u32', [22]) });
    await expectPairs(
      table,
      [
        [1, 10],
        [2, 22],
        [5, 50],
      ],
      [3, 4, 6],
    );
  });

  test('wrong arguments change nothing', async () => {
    const table = await create();
    await table.insert([1], [10]);
    const [ops, two] = [
      [ERASE, INSERT],
      [1, 2],
    ];
    const wrongOps = [
      [ERASE, 3],
      [ERASE, -1],
      [ERASE, 257],
      [ERASE, 0.5],
      [ERASE, 'find'],
      Uint8Array.of(ERASE, 3),
      Uint32Array.from(ops),
      undefined,
    ];
    for (const wrong of wrongOps)
      await expectRejection(() => table.apply(wrong, two, two), ArgumentError, /op/i);
    for (const wrong of wrongBatches('u32')) {
      await expectRejection(() => table.apply(ops, wrong, two), ArgumentError, /key/i);
      await expectRejection(() => table.apply(ops, two, wrong), ArgumentError, /value/i);
    }
    await expectRejection(() => table.apply([ERASE], two, two), ArgumentError, /length/i);
    await expectRejection(() => table.apply(ops, two, [1]), ArgumentError, /length/i);
    await expectRejection(
      () => table.apply(ops, two, two, { merge: 'sum' }),
      ArgumentError,
      /merge/,
    );
    await expectRejection(
      () => table.apply(ops, two, two, { out: { found: new Uint8Array(1) } }),
      ArgumentError,
      /found/,
    );
    await expectPairs(table, [[1, 10]]);
    table.dispose();
    await expectRejection(() => table.apply(ops, two, two), DisposedError);
  });

  test('an unknown operation in a device array is refused too', async () => {
    const table = await create();
    await table.insert([1], [10]);
    const ops = await device().upload(Uint8Array.of(ERASE, 3));
    await expectRejection(() => table.apply(ops, [1, 2], [1, 2]), ArgumentError, /op/i);
    await expectPairs(table, [[1, 10]]);
  });

  test('a mixed batch that does not fit a fixed table changes nothing', async () => {
    const table = await create(subject.fixed.options);
    const model = new Model(table);
    await insertNew(table, model, sequence(64), sequence(64, 100));
    const keys = sequence(TOO_MANY + 32);
    const ops = new Uint8Array(keys.length).fill(INSERT).fill(ERASE, 0, 32);
    await expectRejection(
      () => table.apply(ops, keys, keys),
      CapacityError,
      subject.fixed.limitName,
    );
    await model.expectContents(table);
    expectFound(await table.apply(ops.fill(FIND), keys, keys), model.find(keys));
  });

  for (const { name, length, put } of placesOn(target, device)) {
    test(`reads and fills ${name}`, async () => {
      const table = await create();
      await table.insert(sequence(60), sequence(60, 100));
      const [ops, keys] = [
        column(
          'u8',
          tabulate(length, (i) => i % 3),
        ),
        sequence(length),
      ];
      const found = column(
        'u8',
        tabulate(length, (i) => Number(i < 60)),
      );
      const values = column(
        'u32',
        tabulate(length, (i) => (i < 60 && ops[i] === FIND ? 100 + i : 0)),
      );
      const [opsIn, keysIn, foundOut, valuesOut] = await Promise.all(
        [ops, keys, junk(found), junk(values)].map(put),
      );
      const out = { found: foundOut.handle, values: valuesOut.handle };
      const result = await table.apply(opsIn.handle, keysIn.handle, keysIn.handle, { out });
      await expectFilled(result.found, foundOut, found);
      await expectFilled(result.values, valuesOut, values);
      const kept = tabulate(length, (i) => i).filter((i) => ops[i] === INSERT || values[i] !== 0);
      await expectPairs(
        table,
        kept.map((i) => [i, ops[i] === INSERT ? i : 100 + i]),
      );
    });
  }

  if (!target.defaultLimits) return;
  test('playcanvas/engine#8841: a mixed batch past 65,535 workgroups reaches its last item', async () => {
    const table = await create();
    await table.insert([7], [70]);
    const length = pastOneRow(fixture);
    const ops = new Uint8Array(length).fill(FIND).fill(INSERT, -1);
    const keys = lastOnly(length, 7);
    expectFound(await table.apply(ops, keys, keys), {
      found: lastFlag(length),
      values: new Uint32Array(length),
    });
    await expectPairs(table, [[7, 7]]);
  });
}

/** All that the concurrent `apply` promises, on every test device. */
export function applySuite(subject: Subject<ApplyTable>, variant?: Variant): void {
  describeSubject(
    subject,
    (fixture) => {
      // The turn after the map suite's, so that between them they run each value with both key widths.
      describePairs(corePairs(fixture.target, valueTypes, 1), (types) => testCore(fixture, types));
      testCases(fixture);
    },
    variant,
  );
}

/** The property-based core of the `apply` suite, under other options. */
export function applyVariantSuite(subject: Subject<ApplyTable>, variant: Variant): void {
  describeVariant(subject, variant, (fixture, types) => testCore(fixture, types, variant.maxBatch));
}
