import {
  describeDevices,
  exhaustive,
  expectColumn,
  expectRejection,
  fastest,
  scramble,
  sequence,
} from '@warpsmith/conformance';
import { ArgumentError, CapacityError, IcebergSet, OutOfMemoryError } from '@warpsmith/flathash';
import { backendOf } from '@warpsmith/runtime/structure';
import { expect, test, vi } from 'vitest';

/** Draws from `spread` keys that include 0 and the highest. */
function draws({ key, keyBits }, length, spread, seed) {
  const keys = Array.from({ length }, (_, i) => {
    const id = scramble(seed * 1e6 + i) % spread;
    const wide = id < 2 ? BigInt(-id) : (BigInt(scramble(~id)) << 32n) | BigInt(scramble(id));
    return BigInt.asUintN(keyBits, wide);
  });
  return key === 'u64' ? BigUint64Array.from(keys) : Uint32Array.from(keys, Number);
}

async function putAndCheck(set, model, keys) {
  const expected = Uint8Array.from(keys, (key) => Number(model.size < model.add(key).size));
  expectColumn(await set.findOrPut(keys), expected, 'new');
}

async function expectContents(set, model, others) {
  const Keys = others.constructor;
  expectColumn((await set.entries()).keys.sort(), Keys.from(model).sort(), 'keys');
  const queries = Keys.from([...model, ...others]);
  expectColumn(
    await set.contains(queries),
    Uint8Array.from(queries, (key) => Number(model.has(key))),
    'found',
  );
}

describeDevices(
  (target, device) => {
    const scale = target.slow ? 1 : 20;
    // The second outgrows its wide slots, and the last starts narrow.
    const SPECS = [
      { key: 'u64', keyBits: 37 },
      { key: 'u32', keyBits: 21, schedule: 'cooperative' },
      { key: 'u32', keyBits: 32 },
      { key: 'u32', keyBits: 9 },
    ];
    test.for(target.slow && !target.thorough ? SPECS.slice(1, 2) : SPECS)(
      'with %j, exactly the first of equal keys is new, as the set grows',
      async (spec) => {
        using set = await IcebergSet.create({ ...spec, device: device() });
        const model = new Set();
        for (const [seed, [length, spread]] of [
          [0, 1],
          [300, 3],
          [400, 500],
          [2500, 6000],
          [900, 6000],
        ].entries()) {
          await putAndCheck(set, model, draws(spec, length * scale, spread * scale, seed));
        }
        await expectContents(set, model, draws(spec, 500, 2 ** 30, 9));
        expect((await set.stats()).slotBits).toBe(spec.keyBits > 21 ? 32 : 16);
        await set.clear();
        await expectContents(set, new Set(), draws(spec, 50, 50, 1));
      },
    );

    test('racing repeats fill both levels to load 0.9, and a batch too many changes nothing', async () => {
      const spec = { key: 'u32', keyBits: 20 };
      using set = await IcebergSet.create({
        ...spec,
        device: device(),
        capacity: 2000,
        maxBytes: 5120,
      });
      const model = new Set();
      const keys = [...new Set(draws(spec, 9000, 2 ** 30, 1))];
      const thrice = (first, end) =>
        Uint32Array.from([0, 1, 2].flatMap(() => keys.slice(first, end)));
      await putAndCheck(set, model, thrice(0, 1500));
      await putAndCheck(set, model, thrice(1400, 2074));
      expect((await set.stats()).load).toBeGreaterThanOrEqual(0.9);
      await expectRejection(() => set.insert(keys), CapacityError, /maxBytes/);
      await expectContents(set, model, Uint32Array.from(keys));
    });

    test.runIf(target.thorough && (exhaustive || !target.slow))(
      'a failed allocation changes nothing',
      async () => {
        const backend = backendOf(device());
        const allocate = backend.allocate.bind(backend);
        let failures = 0;
        for (let failed = true; failed; failures++) {
          using set = await IcebergSet.create({ device: device() });
          await set.insert(sequence(100));
          let left = failures;
          const spy = vi
            .spyOn(backend, 'allocate')
            .mockImplementation((bytes) =>
              left-- === 0 ? Promise.reject(new OutOfMemoryError('injected')) : allocate(bytes),
            );
          failed = await set.findOrPut(sequence(2000).map((i) => i >> 1)).then(
            () => false,
            () => true,
          );
          spy.mockRestore();
          await expectContents(set, new Set(sequence(failed ? 100 : 1000)), sequence(1200));
        }
        expect(failures).toBeGreaterThan(5);
      },
    );

    test.runIf(fastest(target))('keys past keyBits are refused, and never found', async () => {
      using set = await IcebergSet.create({ device: device(), key: 'u64', keyBits: 20 });
      await set.insert([5]);
      await expectRejection(() => set.findOrPut([6, 2 ** 20]), ArgumentError, /keyBits is 20/);
      const wide = Array.from({ length: 44 }, (_, i) => 5n + 2n ** BigInt(20 + i));
      expect([...(await set.contains([5, 6, ...wide]))]).toEqual([1, ...Array(45).fill(0)]);
      for (const options of [
        { keyBits: 33 },
        { keyBits: 49, key: 'u64' },
        { key: 'i32' },
        { maxBytes: 64 },
      ]) {
        await expectRejection(
          () => IcebergSet.create({ ...options, device: device() }),
          ArgumentError,
          Object.keys(options)[0],
        );
      }
    });
  },
  ({ onRequest, name }) => !onRequest || name === 'cuda-harness-weak-cas',
);
