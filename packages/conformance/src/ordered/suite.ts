import { ArgumentError, CapacityError } from '@warpsmith/runtime';
import { expect, test } from 'vitest';
import { expectFilled, junk, placesOn } from '../common/places.js';
import { column, scramble, sequence, tabulate, valueTypes, type Types } from '../elements.js';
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
import { insertNew, Model } from '../model.js';
import { testScripts } from '../scripts.js';
import type { OrderedTable, Subject } from '../tables.js';
import { expectEntries, expectRanges, vocabulary } from './actions.js';

const ALL = [[0], [2 ** 32 - 1]] as const;

function testCore(fixture: Fixture<OrderedTable>, types: Types, maxBatch?: number): void {
  testScripts(fixture, vocabulary(types.value), types, maxBatch);
}

function testKnownCases({ target, create }: Fixture<OrderedTable>): void {
  test('GpuBTree#1, MVGpuBTree#4: neighbours are strict, and bounds inclusive', async () => {
    const table = await create();
    await table.insert([20, 10, 11, 12, 13], [2, 1, 3, 4, 5]);
    expect([...(await table.range([10], [12])).keys]).toEqual([10, 11, 12]);
    const after = await table.successor([13, 20]);
    expect([...after.keys, ...after.values!, ...after.found]).toEqual([20, 0, 2, 0, 1, 0]);
    expect([...(await table.predecessor([10, 11, 99])).keys]).toEqual([0, 10, 20]);
  });

  test('every ordered call takes an empty batch, and an empty table', async () => {
    const table = await create();
    const model = new Model(table);
    await expectRanges(table, model, sequence(0), sequence(0));
    await expectRanges(table, model, column('u32', ALL[0]), column('u32', ALL[1]));
    expectColumn(await table.sum(...ALL), column('u64', [0]), 'sums');
    expectColumn(await table.count([], []), sequence(0), 'counts');
    for (const name of ['successor', 'predecessor'] as const) {
      expectColumn((await table[name]([5])).found, column('u8', [0]), 'found');
      expectColumn((await table[name]([])).keys, sequence(0), 'keys');
    }
  });

  test('a sum passes 32 bits, and can read a column through row ids', async () => {
    const table = await create();
    await table.insert([1, 2, 3], new Uint32Array(3).fill(2 ** 32 - 1));
    expectColumn(await table.sum(...ALL), column('u64', [3 * (2 ** 32 - 1)]), 'sums');
    await expectRejection(
      () => table.sum(...ALL, { column: [1, 2] }),
      ArgumentError,
      /2 rows, but 3/,
    );

    await table.insert([1, 2, 3], [2, 0, 1]);
    const [lo, hi] = [
      [1, 2],
      [3, 2],
    ];
    expectColumn(
      await table.sum(lo, hi, { column: Float32Array.of(0.5, 2, -8) }),
      column('f32', [-5.5, 0.5]),
      'sums',
    );
    expectColumn(
      await table.sum(lo, hi, { column: [-7, 2, -8], columnType: 'i32' }),
      column('i64', [-13, -7]),
      'sums',
    );
    // In key order, this passes 2^63 and comes back.
    const wide = column('i64', [2n ** 63n - 1n, -9n, 5n]);
    expectColumn(
      await table.sum(lo, hi, { column: wide }),
      column('i64', [2n ** 63n - 5n, 2n ** 63n - 1n]),
      'sums',
    );
    await expectRejection(
      () => table.sum([1], [2], { column: wide }),
      CapacityError,
      /fit 64 bits/,
    );
  });

  if (!runsLongTests(target)) return;
  test('a result that is too large is refused with its size, and can be paged', async () => {
    const table = await create();
    const keys = column('u32', tabulate(5000, scramble));
    for (const part of [keys.slice(0, 4000), keys.slice(4000)]) await table.insert(part, part);
    const refusal = /at least 5000 entries, or 40000 bytes, and maxBytes is 39999.*limit/;
    await expectRejection(() => table.range(...ALL, { maxBytes: 39_999 }), CapacityError, refusal);

    const pages: number[] = [];
    for (let from = 0, more = true; more; from = pages.at(-1)! + 1) {
      const page = await table.range([from], ALL[1], { limit: 1500, maxBytes: 12_000 });
      pages.push(...(page.keys as Uint32Array));
      more = page.keys.length === 1500;
    }
    expectColumn(column('u32', pages), keys.slice().sort(), 'pages');
  });

  if (target.slow || !target.thorough) return;
  test('counting stops early for a result that is far too large', async () => {
    const table = await create();
    await table.insert(sequence(2 ** 20), sequence(2 ** 20));
    const [lo, hi] = ALL.map(([bound]) => new Uint32Array(5000).fill(bound));
    const error = await table
      .range(lo, hi, { maxBytes: 2 ** 20 })
      .catch((caught: unknown) => caught);
    expect(error).toBeInstanceOf(CapacityError);
    expect((error as CapacityError).requested).toBeLessThan(5000 * 2 ** 17);
  });

  test('more queries than one part of a batch holds', async () => {
    const table = await create();
    await table.insert([5, 2 ** 20 + 2], [1, 2]);
    const lo = sequence(2 ** 20 + 4);
    const counts = await table.count(lo, new Uint32Array(lo.length).fill(2 ** 31));
    expectColumn(
      counts,
      (lo as Uint32Array).map((low) => Number(low <= 5) + Number(low <= 2 ** 20 + 2)),
      'counts',
    );
  });

  test('a sliding window of keys holds memory flat', async () => {
    const table = await create();
    const [window, step] = [20_000, 1000];
    let warm = 0;
    for (let round = 0; round < 400; round++) {
      await table.insert(sequence(step, window + round * step), sequence(step));
      await table.erase(sequence(step, round * step));
      const { bytes } = await table.stats();
      if (round < 100) warm = Math.max(warm, bytes);
      else expect(bytes, `bytes after round ${round}`).toBeLessThanOrEqual(warm);
    }
    expect(warm).toBeLessThan(window * 8 * 5);
    expectEntries(await table.successor([0]), {
      keys: sequence(1, 400 * step),
      values: sequence(1),
    });
  });

  test('erasing most keys gives memory back', async () => {
    const table = await create();
    const keys = column('u32', tabulate(100_000, scramble));
    await table.insert(keys, keys);
    const full = await table.stats();
    await table.erase(keys.slice(500));
    expect((await table.stats()).bytes).toBeLessThan(full.bytes / 20);
    await new Model(table).upsert(keys.slice(0, 500), keys).expectContents(table);
  });
}

function testArguments({ target, device, create }: Fixture<OrderedTable>): void {
  test('wrong arguments of ordered calls are named', async () => {
    const [table, set] = [await create(), await create({ value: 'none' })];
    await table.insert([1], [1]);
    const calls: [() => Promise<unknown>, RegExp][] = [
      [() => table.range([1], [1, 2]), /same length/],
      [() => table.range([-1], [1]), /^lo/],
      [() => table.count([1], Int32Array.of(1)), /^hi/],
      [() => table.range([1], [1], { limit: -1 }), /limit/],
      [() => table.range([1], [1], { limit: null }), /limit/],
      [() => table.range([1], [1], { maxBytes: 0 }), /maxBytes/],
      [() => table.range([1], [1], { limt: 1 }), /limt/],
      [() => table.range([1], [1], { out: { keys: sequence(2) } }), /keys/],
      [() => table.range([1], [1], { out: { found: sequence(1) } }), /found/],
      [() => table.sum([1], [1], { out: sequence(1) }), /out/],
      [() => table.sum([1], [1], { columnType: 'u32' }), /column/],
      [() => table.sum([1], [1], { column: new Uint8Array(2) }), /column/],
      [() => table.successor([1.5]), /keys/],
      [() => table.predecessor([1], { out: { found: sequence(1) } }), /found/],
      [() => set.sum([1], [1]), /set/],
      [() => set.sum([1], [1], { column: [1] }), /row ids/],
    ];
    for (const [call, cause] of calls) await expectRejection(call, ArgumentError, cause);
  });

  for (const { name, length, put } of placesOn(target, device)) {
    test(`ordered calls read and fill ${name}`, async () => {
      const table = await create();
      await insertNew(table, new Model(table), sequence(length + 1), sequence(length + 1, 100));
      const bounds = (await put(sequence(length))).handle;
      const ranged = {
        offsets: sequence(length + 1),
        keys: sequence(length),
        values: sequence(length, 100),
      };
      const nearest = {
        keys: sequence(length, 1),
        values: sequence(length, 101),
        found: new Uint8Array(length).fill(1),
      };
      const calls = [
        [ranged, (out: unknown) => table.range(bounds, bounds, { out })],
        [nearest, (out: unknown) => table.successor(bounds, { out })],
        [
          { only: new Uint32Array(length).fill(1) },
          async ({ only }: { only?: unknown }) => ({
            only: await table.count(bounds, bounds, { out: only }),
          }),
        ],
        [
          { only: column('u64', [...ranged.values]) },
          async ({ only }: { only?: unknown }) => ({
            only: await table.sum(bounds, bounds, { out: only }),
          }),
        ],
      ] as const;
      for (const [expected, call] of calls) {
        const columns = Object.entries(expected);
        const places = await Promise.all(columns.map(([, wanted]) => put(junk(wanted))));
        const out = Object.fromEntries(columns.map(([field], i) => [field, places[i].handle]));
        const result: Record<string, unknown> = { ...(await call(out)) };
        for (const [i, [field, wanted]] of columns.entries()) {
          await expectFilled(result[field], places[i], wanted);
        }
      }
    });
  }
}

/** All that an ordered map promises beyond `mapSuite`, on every test device. */
export function orderedSuite(subject: Subject<OrderedTable>, variant?: Variant): void {
  describeSubject(
    subject,
    (fixture) => {
      describePairs(corePairs(fixture.target, valueTypes), (types) => testCore(fixture, types));
      testKnownCases(fixture);
      testArguments(fixture);
    },
    variant,
  );
}

/** The property-based core of the ordered suite, under other options. */
export function orderedVariantSuite(subject: Subject<OrderedTable>, variant: Variant): void {
  describeVariant(subject, variant, (fixture, types) => testCore(fixture, types, variant.maxBatch));
}
