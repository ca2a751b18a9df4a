import { runInNewContext } from 'node:vm';
import { ArgumentError, DeviceLimitError, DisposedError, openDevice } from '@warpsmith/runtime';
import { CallQueue, checkOptions, closestName } from '@warpsmith/runtime/structure';
import { describe, expect, test } from 'vitest';
import { expectRejection, expectSame, kinds, ownDevice, sequence } from './support/index.js';
import { createScaler } from './support/scaler.js';

const detach = (array) => structuredClone(array.buffer, { transfer: [array.buffer] });

describe.for(kinds)('%s', async (kind) => {
  const device = await openDevice(kind);
  const scaler = await createScaler(device);

  test.for([0, 1, 3, 2048, 2049, 100_003, 5_000_001])('a batch of %i', async (length) => {
    expectSame(await scaler.scale(sequence(length), 7), sequence(length, 7));
    const odd = new Uint8Array(length).map((_, i) => i % 2);
    expectSame(await scaler.odd(sequence(length)), odd);
  });

  test.for([5, 50_000])('every kind of input, %i long', async (length) => {
    const inside = (buffer) => {
      const view = new Uint32Array(buffer, 12, length);
      view.set(sequence(length));
      return view;
    };
    const bytes = length * 4 + 20;
    const inputs = [
      Array.from(sequence(length)),
      inside(new ArrayBuffer(bytes)),
      inside(new SharedArrayBuffer(bytes)),
      inside(new ArrayBuffer(bytes, { maxByteLength: bytes })),
      runInNewContext(`new Uint32Array(${length}).map((_, i) => i)`),
      await device.upload(sequence(length)),
    ];
    for (const input of inputs) expectSame(await scaler.scale(input, 3), sequence(length, 3));
  });

  test.for([
    ['plain', () => new ArrayBuffer(9)],
    ['shared', () => new SharedArrayBuffer(9)],
    ['resizable', () => new ArrayBuffer(9, { maxByteLength: 9 })],
  ])('an out view of a %s buffer is filled, and nothing around it', async ([, create]) => {
    const whole = new Uint8Array(create()).fill(9);
    const out = whole.subarray(1, 6);
    expect(await scaler.odd([1, 2, 3, 5, 8], out)).toBe(out);
    expect([...whole]).toEqual([9, 1, 0, 1, 1, 0, 9, 9, 9]);
  });

  test.for([
    ['u8', Uint8Array, [0, 255, 7]],
    ['u32', Uint32Array, [0, 2 ** 32 - 1]],
    ['i32', Int32Array, [-(2 ** 31), 2 ** 31 - 1]],
    ['f32', Float32Array, [0.1, -0, NaN, -Infinity, 3.4028235e38]],
    ['u64', BigUint64Array, [0n, 2n ** 64n - 1n, 2 ** 53 - 1]],
    ['i64', BigInt64Array, [-(2n ** 63n), 2n ** 63n - 1n, -5]],
  ])('%s arrays keep their extremes', async ([type, TypedArray, items]) => {
    const expected = TypedArray.from(type.endsWith('64') ? items.map(BigInt) : items);
    const array = await device.array(type, items.length);
    expectSame(await array.read(), new TypedArray(items.length));
    await array.write(items);
    expectSame(await array.read(), expected);
    const uploaded = await device.upload(expected);
    expect([uploaded.type, uploaded.length]).toEqual([type, items.length]);
    expectSame(await uploaded.read(), expected);
  });

  test('a wrong out is refused', async () => {
    const keys = sequence(8);
    const onDevice = await device.upload(keys);
    const refused = (call, message) => expectRejection(call, ArgumentError, message);
    await refused(scaler.scale(keys, 1, new Uint32Array(9)), 'out must have length 8, but has 9');
    await refused(scaler.scale(keys, 1, new Int32Array(8)), 'but is an Int32Array');
    await refused(scaler.scale(keys, 1, Array(8).fill(0)), 'but is an Array');
    await refused(scaler.scale(keys, 1, null), 'but is null');
    await refused(scaler.scale(keys, 1, await device.array('f32', 8)), 'DeviceArray of f32');
    await refused(scaler.scale(onDevice, 1, onDevice), 'out must not overlap keys');
    await refused(scaler.scale(keys.subarray(0, 4), 1, keys.subarray(3, 7)), 'overlap keys');
    await refused(scaler.odd(keys, new Uint8Array(keys.buffer, 24)), 'overlap keys');
    await scaler.scale(keys.subarray(0, 4), 2, keys.subarray(4));
    expect([...keys]).toEqual([0, 1, 2, 3, 0, 2, 4, 6]);
  });

  test('arrays that are foreign, disposed or detached are refused', async () => {
    const foreign = await (await ownDevice(kind)).array('u32', 1);
    await expectRejection(scaler.scale(foreign, 1), ArgumentError, 'keys belongs to another');
    const disposed = await device.array('u32', 1);
    disposed[Symbol.dispose]();
    disposed.dispose();
    await expectRejection(scaler.scale(disposed, 1), DisposedError, 'keys has been disposed');
    await expectRejection(disposed.read(), DisposedError, 'disposed');
    await expectRejection(disposed.write([1]), DisposedError, 'disposed');
    const detached = sequence(4);
    detach(detached);
    await expectRejection(scaler.scale(detached, 1), ArgumentError, 'keys is detached');
    await expectRejection(device.upload(detached), ArgumentError, 'data is detached');
  });

  test('an array detached while its call waits is an error', async () => {
    const [keys, out] = [sequence(50_000), new Uint32Array(2)];
    const calls = [scaler.scale(keys, 1), scaler.scale([1, 2], 1, out)];
    [keys, out].forEach(detach);
    await Promise.all([
      expectRejection(calls[0], ArgumentError, 'keys is detached'),
      expectRejection(calls[1], ArgumentError, 'out was detached'),
    ]);
  });

  test('a small or plain input may be reused at once', async () => {
    for (const keys of [sequence(16_384), Array.from(sequence(50_000))]) {
      const result = scaler.scale(keys, 2);
      keys.fill(1);
      expectSame(await result, sequence(keys.length, 2));
    }
  });

  test('refilling a large input at once is an error', async () => {
    const keys = sequence(16_385);
    const array = await device.array('u32', keys.length);
    const calls = [scaler.scale(keys, 2), array.write(keys), device.upload(keys)];
    keys.fill(1);
    await Promise.all(calls.map((call) => expectRejection(call, ArgumentError, 'await the call')));
  });

  test('device arrays check their arguments', async () => {
    const array = await device.array('u32', 2);
    const refused = (call, message) => expectRejection(call, ArgumentError, message);
    await refused(device.array('u23', 1), 'Did you mean "u32"?');
    for (const length of [-1, 1.5, NaN, '2']) await refused(device.array('u32', length), 'length');
    await refused(device.upload(new Float64Array(1)), 'but is a Float64Array');
    await refused(array.write([1]), 'must have length 2, but has 1');
    await refused(array.write(new Int32Array(2)), 'but is an Int32Array');
    await expectRejection(device.array('u64', 2 ** 52), DeviceLimitError, /max\w+ of \d+/);
  });
});

describe('inputs', async () => {
  const queue = new CallQueue(await openDevice('cpu'), 'Test');
  const check = (prepare) =>
    queue.run((call) => {
      prepare(call);
      return async () => {};
    });

  test.for([
    ['u8', 256, '256'],
    ['u32', -1, '-1'],
    ['u32', 2 ** 32, '4294967296'],
    ['u32', 1.5, '1.5'],
    ['u32', NaN, 'NaN'],
    ['u32', '1', '"1"'],
    ['u32', 1n, '1n'],
    ['u32', true, 'true'],
    ['u32', null, 'null'],
    ['i32', 2 ** 31, '2147483648'],
    ['f32', 1e39, '1e+39'],
    ['f32', undefined, 'undefined'],
    ['u64', -1, '-1'],
    ['u64', 2 ** 53, '9007199254740992'],
    ['u64', 2n ** 64n, '18446744073709551616n'],
    ['i64', 2n ** 63n, '9223372036854775808n'],
    ['i64', 0.5, '0.5'],
  ])('%s refuses %s, naming the first bad index', ([type, item, shown]) =>
    expectRejection(
      check((call) => call.input('keys', type, [0, 1, item, item])),
      ArgumentError,
      `keys[2] is ${shown}, but ${type} needs`,
    ),
  );

  test.for([
    [new Int32Array(1), 'an Int32Array'],
    [new DataView(new ArrayBuffer(4)), 'a DataView'],
    [new Set([1]), 'a Set'],
    [{ length: 0 }, 'an object'],
    [7, '7'],
    [undefined, 'undefined'],
  ])('%o is not a batch of u32', ([value, shown]) =>
    expectRejection(
      check((call) => call.input('keys', 'u32', value)),
      ArgumentError,
      `keys must hold u32 (Uint32Array, a plain array or DeviceArray), but is ${shown}.`,
    ),
  );

  test('a batch over 2^30 items is refused', async () => {
    for (const batch of [new Array(2 ** 30 + 1), new Uint8Array(2 ** 30 + 1)]) {
      const call = check((call) => call.input('ops', 'u8', batch));
      await expectRejection(call, ArgumentError, 'ops has 1073741825 items');
    }
  });

  test('unequal lengths name both arguments', () =>
    expectRejection(
      check((c) => c.sameLength(c.input('keys', 'u32', [1, 2]), c.input('values', 'f32', [1]))),
      ArgumentError,
      'keys and values must have the same length, but have 2 and 1.',
    ));

  test('two outputs must not overlap', () => {
    const out = new Uint32Array(2);
    const call = check((call) => ['a', 'b'].forEach((name) => call.output(name, 'u32', 2, out)));
    return expectRejection(call, ArgumentError, 'b must not overlap a');
  });
});

test('options are checked by name', () => {
  const known = ['key', 'capacity', 'bucketSize', 'bucketCount'];
  expect(() => checkOptions('create', undefined, known)).not.toThrow();
  expect(() => checkOptions('create', { key: 1 }, known)).not.toThrow();
  expect(() => checkOptions('create', { capcity: 1 }, known)).toThrow(
    'create: unknown option "capcity". Did you mean "capacity"?',
  );
  for (const options of [null, 'u32', [], new Uint32Array(1), new Map()]) {
    expect(() => checkOptions('create', options, known)).toThrow('options must be an object');
  }
  const names = ['kye', 'bucket_size', 'BUCKETCOUNT', 'colour', ''];
  expect(names.map((name) => closestName(name, known))).toEqual([
    'key',
    'bucketSize',
    'bucketCount',
    undefined,
    undefined,
  ]);
});
