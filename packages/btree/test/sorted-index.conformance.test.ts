import {
  column,
  describeDevices,
  thoroughAnd,
  edges,
  exhaustive,
  fastest,
  expectColumn,
  expectRejection,
  keyAt,
  scramble,
  sequence,
  tabulate,
} from '@warpsmith/conformance';
import { ArgumentError, DisposedError, SortedIndex } from '@warpsmith/btree';
import { expect, test } from 'vitest';

async function expectSearches(options, length, spread) {
  const draw = (count, salt) =>
    tabulate(count, (i) => keyAt(options.key, scramble(i + salt) % spread));
  const keys = column(options.key, draw(length, 0)).sort();
  const queries = column(options.key, [
    ...edges(options.key),
    ...draw(100, 1e6),
    ...keys.slice(-2),
    ...draw(30, 0),
  ]);
  const where = (holds) =>
    column(
      'u32',
      [...queries].map((query, i) => keys.reduce((n, key) => n + holds(key, query, i), 0)),
    );
  const [lower, upper] = [where((key, query) => key < query), where((key, query) => key <= query)];
  const what = (name) => `${name} among ${length} keys`;

  using index = await SortedIndex.build(keys, options);
  expect(await index.size()).toBe(length);
  expectColumn(await index.lowerBound(queries), lower, what('lower bounds'));
  expectColumn(await index.upperBound(queries), upper, what('upper bounds'));
  const { positions, found } = await index.find(queries);
  expectColumn(
    found,
    column(
      'u8',
      [...lower].map((first, i) => first < upper[i]),
    ),
    what('found'),
  );
  expectColumn(
    positions,
    lower.map((first, i) => first * found[i]),
    what('positions'),
  );
  const highs = queries.slice().reverse();
  const { starts, ends } = await index.range(queries, highs);
  expectColumn(starts, lower, what('starts'));
  const counts = where((key, low, i) => low <= key && key <= highs[i]);
  expectColumn(
    ends,
    lower.map((first, i) => first + counts[i]),
    what('ends'),
  );
}

const METHODS = [
  { method: 'kary' },
  { method: 'kary', schedule: 'cooperative', reorder: true },
  { method: 'binary' },
  { method: 'binary', reorder: true },
];

describeDevices(
  (target, device) => {
    const cases = METHODS.flatMap((method, i) =>
      (target.slow ? [i % 2 === 0 ? 'u32' : 'i64'] : ['u32', 'i32', 'u64', 'i64']).map((key) => ({
        ...method,
        key,
      })),
    );
    test.for(cases)('%j agrees with counting, around each edge of a layer', async (options) => {
      for (const length of [0, 1, 15, 16, 17, 256, 257, 1023, 1024, 1025, 4097]) {
        await expectSearches(
          { ...options, device: device() },
          length,
          length % 2 === 0 ? 50 : 9000,
        );
      }
    });
  },
  thoroughAnd('cpu-avx2', 'cpu-portable'),
);

describeDevices(
  (_, device) => {
    test.for([
      { fanout: 4, key: 'i32' },
      { fanout: 8, key: 'u64' },
      { fanout: 32, key: 'u64' },
    ])('%j agrees with counting', async (options) => {
      for (const length of [0, 4, 5, 32, 33, 64, 65, 1025]) {
        await expectSearches({ ...options, device: device() }, length, 2000);
      }
    });
  },
  (target) => !target.onRequest && (exhaustive || fastest(target)),
);

describeDevices((_, device) => {
  test('the paper’s vectors', async () => {
    using index = await SortedIndex.build(
      sequence(14, 1).map((key) => 2 * key),
      { device: device(), method: 'binary' },
    );
    expect([...(await index.lowerBound([6, 7, 0, 99]))]).toEqual([2, 3, 0, 14]);
  });

  test('the separators take under 7% of the keys’ memory, and binary search none', async () => {
    const keys = sequence(100_000);
    using kary = await SortedIndex.build(keys, { device: device() });
    using binary = await SortedIndex.build(keys, { device: device(), method: 'binary' });
    expect((await kary.stats()).bytes).toBeLessThan(1.07 * keys.byteLength);
    expect((await binary.stats()).bytes).toBe(keys.byteLength);
  });

  test('wrong arguments are named, and `out` is filled', async () => {
    const options = { device: device() };
    await expectRejection(
      () => SortedIndex.build([1, 3, 2], options),
      ArgumentError,
      /must ascend, but 1 /,
    );
    await expectRejection(
      () => SortedIndex.build([1], { ...options, fanout: 5 }),
      ArgumentError,
      /fanout/,
    );
    await expectRejection(
      () => SortedIndex.build(Int32Array.of(1), options),
      ArgumentError,
      /keys/,
    );
    const index = await SortedIndex.build([1, 1, 4], options);
    await expectRejection(() => index.range([1], []), ArgumentError, /same length/);
    using out = await device().array('u32', 2);
    expect(await index.upperBound([1, 4], { out })).toBe(out);
    expect([...(await out.read())]).toEqual([2, 3]);
    index.dispose();
    await expectRejection(() => index.find([1]), DisposedError);
  });
}, fastest);
