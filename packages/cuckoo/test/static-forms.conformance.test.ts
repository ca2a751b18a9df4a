import {
  Model,
  column,
  describeDevices,
  expectColumn,
  expectFound,
  expectRejection,
  scramble,
  sequence,
  tabulate,
} from '@warpsmith/conformance';
import {
  ArgumentError,
  CapacityError,
  CuckooMultiMap,
  DenseIds,
  DisposedError,
} from '@warpsmith/cuckoo';
import { expect, test } from 'vitest';

/** Few keys are most of the batch. Among them are 0, -1 and keys that differ in one word. */
function skewed(type, length) {
  const ids = tabulate(length, (i) => scramble(i) % (1 + (scramble(~i) % 700)));
  return column(
    type,
    ids
      .map((id) => (BigInt(id - 1) << (id % 2 ? 0n : 20n)) * (id % 3 ? 1n : 4096n))
      .map((key) => (type === 'u32' ? BigInt.asUintN(32, key) : key)),
  );
}

const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

describeDevices(
  (target, device) => {
    const types = [
      { key: 'u32', value: 'u32' },
      { key: 'i64', value: 'u64' },
    ].slice(0, target.slow && !target.harness ? 1 : 2);
    const cases = types.flatMap((pair) => [0, 1, 3000].map((length) => ({ ...pair, length })));

    test.for(cases)('a multimap of $length $key to $value pairs', async ({ length, ...pair }) => {
      const keys = skewed(pair.key, length);
      const values = column(pair.value, tabulate(length, scramble));
      const model = new Model(pair).append(keys, values);
      using multi = await CuckooMultiMap.build(keys, values, { ...pair, device: device() });
      await model.expectContents(multi);

      const queries = column(pair.key, [...skewed(pair.key, 60), 12345, 77]);
      const lists = [...queries].map((key) => model.valuesOf(key));
      expectFound(await multi.find(queries), model.find(queries));
      expectColumn(await multi.contains(queries), model.find(queries).found, 'contains');
      expectColumn(
        await multi.count(queries),
        column(
          'u32',
          lists.map((list) => list.length),
        ),
        'counts',
      );
      const all = await multi.findAll(queries);
      expectColumn(all.values, column(pair.value, lists.flat()), 'values');
      const ends = lists.map((_, i) => lists.slice(0, i + 1).flat().length);
      expectColumn(all.offsets, column('u32', [0, ...ends]), 'offsets');
    });

    test.for(cases)('the dense ids of $length $key keys', async ({ key, length }) => {
      const keys = skewed(key, length);
      const distinct = column(key, [...new Set(keys)].sort(ascending));
      const ids = sequence(distinct.length);
      const model = new Model({ key, value: 'u32' }).append(distinct, ids);
      using dense = await DenseIds.build(keys, { key, device: device() });
      await model.expectContents(dense);
      const queries = column(key, [...keys, 12345]);
      expectFound(await dense.find(queries), model.find(queries));
      expectColumn(await dense.keysOf(ids.slice().reverse()), distinct.slice().reverse(), 'keys');
      await expectRejection(
        () => dense.keysOf([distinct.length]),
        ArgumentError,
        /ids must be below/,
      );
    });

    if (target.slow) return;
    test('wrong arguments, and a result that is too large, are refused', async () => {
      const options = { device: device() };
      await expectRejection(
        () => CuckooMultiMap.build([1, 2], [1], options),
        ArgumentError,
        /same length/,
      );
      await expectRejection(
        () => CuckooMultiMap.build([1], [1], { ...options, value: 'none' }),
        ArgumentError,
        /value/,
      );
      await expectRejection(() => DenseIds.build([-1], options), ArgumentError, /keys/);
      await expectRejection(
        () => DenseIds.build([1], { ...options, value: 'u32' }),
        ArgumentError,
        /value/,
      );

      const zeros = new Uint32Array(2 ** 16);
      const multi = await CuckooMultiMap.build(zeros, zeros, options);
      await expectRejection(() => multi.findAll(zeros), CapacityError, /at most 2\^30/);
      expect(await multi.size()).toBe(zeros.length);
      multi.dispose();
      await expectRejection(() => multi.count([0]), DisposedError);
    });
  },
  (target) => !target.onRequest && !target.defaultLimits,
);
