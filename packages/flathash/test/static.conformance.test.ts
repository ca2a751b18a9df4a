import {
  column,
  describeDevices,
  edges,
  exhaustive,
  expectColumn,
  expectFound,
  expectRejection,
  fastest,
  keyAt,
  Model,
  scramble,
  sequence,
  tabulate,
  thoroughAnd,
} from '@warpsmith/conformance';
import { ArgumentError, BloomFilter, HashFight } from '@warpsmith/flathash';
import { describe, expect, test } from 'vitest';

describeDevices((target, device) => {
  describe('HashFight', () => {
    const TYPES = [
      { key: 'i64', value: 'f32' },
      { key: 'i32', value: 'none' },
      { key: 'u32', value: 'u64' },
    ];
    test.for(exhaustive || fastest(target) ? TYPES : TYPES.slice(0, 1))(
      'from $key to $value keeps each key’s last value, in the rounds and in the tail',
      async (types) => {
        for (const [length, tailSize] of [
          [0, 1],
          [40, 4096],
          [target.slow ? 3000 : 100_000, 30],
        ]) {
          const ids = tabulate(length, (i) => keyAt(types.key, scramble(i) % length));
          const keys = column(
            types.key,
            length > 0 ? [...edges(types.key), ...ids, ...edges(types.key)] : [],
          );
          const values =
            types.value === 'none'
              ? undefined
              : column(
                  types.value,
                  tabulate(keys.length, (i) => i),
                );
          using table = await HashFight.build(keys, values, {
            ...types,
            tailSize,
            slotsPerKey: 1.03,
            device: device(),
          });
          const model = new Model(types).upsert(keys, values);
          const queries = column(types.key, [
            0,
            ...tabulate(2 * length, (i) => keyAt(types.key, i)),
          ]);
          expectFound(await table.find(queries), model.find(queries));
          await model.expectContents(table);
          const { rounds, tail } = await table.stats();
          if (length > 40) expect([rounds > 3, tail > 0 && tail < 40]).toEqual([true, true]);
        }
      },
    );

    test.runIf(fastest(target))(
      'repeats take no room, even of the key that never fights',
      async () => {
        using table = await HashFight.build(
          sequence(50_000).map((i) => i % 2),
          sequence(50_000),
          { device: device(), tailSize: 1 },
        );
        expect([...(await table.find([0, 1])).values]).toEqual([49_998, 49_999]);
        expect((await table.stats()).bytes).toBeLessThan(2000);
        await expectRejection(
          () => HashFight.build([1], [], { device: device() }),
          ArgumentError,
          /same length/,
        );
      },
    );
  });

  describe('BloomFilter', () => {
    const RATES = fastest(target) ? [0.5, 0.1, 0.01, 1e-3, 1e-4] : [0.05];
    test.for(RATES)(
      'at a rate of %f misses no key, and is wrong about as often as asked',
      async (falsePositiveRate) => {
        const capacity = target.slow ? 2000 : 50_000;
        using filter = await BloomFilter.create({ device: device(), capacity, falsePositiveRate });
        await filter.insert(sequence(capacity));
        expectColumn(
          await filter.contains(sequence(capacity)),
          new Uint8Array(capacity).fill(1),
          'stored',
        );
        // Enough for 400 wrong answers, so that chance moves their number by about 5%.
        const absent = sequence(400 / falsePositiveRate, capacity);
        const wrong = (await filter.contains(absent)).reduce((sum, flag) => sum + flag, 0);
        expect(wrong).toBeGreaterThan(400 / 1.3);
        expect(wrong).toBeLessThan(400 * 1.3);
        await filter.clear();
        expectColumn(await filter.contains(sequence(100)), new Uint8Array(100), 'cleared');
      },
    );

    test('tells apart wide keys that differ in either word, as the CPU does', async () => {
      const keys = column(
        'i64',
        tabulate(2000, (i) => BigInt(i - 1000) << BigInt(i % 2 ? 32 : 0)),
      );
      const answers = [];
      for (const where of [device(), 'cpu']) {
        using filter = await BloomFilter.create({ device: where, key: 'i64', capacity: 1000 });
        await filter.insert(keys.subarray(0, 1000));
        answers.push(await filter.contains(keys));
      }
      expectColumn(...answers, 'answers');
      expect(answers[0].indexOf(0)).toBeGreaterThanOrEqual(1000);
      expect(answers[0].filter(Boolean).length).toBeLessThan(1030);
    });

    test.runIf(fastest(target))('needs a capacity and a possible rate', async () => {
      await expectRejection(
        () => BloomFilter.create({ device: device() }),
        ArgumentError,
        /capacity must be given/,
      );
      await expectRejection(
        () => BloomFilter.create({ capacity: 1, falsePositiveRate: 0 }),
        ArgumentError,
        /falsePositiveRate/,
      );
    });
  });
}, thoroughAnd());
