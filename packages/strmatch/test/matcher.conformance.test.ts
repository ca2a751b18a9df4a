import { describeDevices, expectRejection, fastest, thoroughAnd } from '@warpsmith/conformance';
import {
  ArgumentError,
  CapacityError,
  DeviceLimitError,
  DisposedError,
  Matcher,
  count,
  findAll,
} from '@warpsmith/strmatch';
import { expect, test } from 'vitest';
import { fibonacci, naive, naiveMany } from './model.js';

async function collect(batches) {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return all;
}

describeDevices((target, device) => {
  test('an uploaded text is searched many times, into arrays that stay on the device', async () => {
    using text = await device().upload(Buffer.from('né à Néné'));
    using out = await device().array('u32', 3);
    expect(await findAll(text, 'é', { out })).toBe(out);
    expect([...(await out.read())]).toEqual([1, 8, 11]);
    const both = { offsets: out, patternIds: new Uint32Array(3) };
    await findAll(text, ['à', 'n'], { out: both });
    expect([...(await out.read()), ...both.patternIds]).toEqual([0, 4, 10, 1, 0, 1]);
    await expectRejection(() => findAll(text, 'à', { out }), ArgumentError, /must have length 1/);
  });

  test('calls see a text as it was when they were made', async () => {
    using text = await device().upload(Buffer.from('aaaa'));
    using matcher = await Matcher.create('a', { device: device() });
    const calls = [
      matcher.count(text),
      count(text, 'a'),
      text.write([0, 0, 0, 97]),
      matcher.count(text),
    ];
    expect(await Promise.all(calls)).toEqual([4, 4, undefined, 1]);
  });

  test('a text may be a view at any offset, and a pattern is only data', async () => {
    const pattern = '*/ ${x} {{y}} "\\';
    expect([
      ...(await findAll(Buffer.from(`..${pattern}`).subarray(1), pattern, { device: device() })),
    ]).toEqual([1]);
  });

  test.for([1, 50, 299])(
    'a stream in chunks of %i has each match once, in order',
    async (chunkBytes) => {
      const text = fibonacci(300);
      const pieces = [
        text.subarray(0, 7),
        '',
        text.subarray(7, 200).toString(),
        text.subarray(200),
      ];
      const patterns = [text.subarray(0, 40), 'aab', 'a'];
      using one = await Matcher.create(patterns[0], { device: device() });
      using many = await Matcher.create(patterns, { device: device() });
      const batches = await collect(one.findInStream(pieces, { chunkBytes }));
      expect(batches.flatMap((batch) => [...batch])).toEqual([...naive(text, patterns[0])]);
      const mixed = await collect(many.findInStream(text, { chunkBytes }));
      const expected = naiveMany(text, patterns);
      for (const field of ['offsets', 'patternIds']) {
        expect(mixed.flatMap((batch) => [...batch[field]])).toEqual([...expected[field]]);
      }
      expect(await many.countInStream(pieces, { chunkBytes })).toBe(expected.offsets.length);
    },
  );

  test.runIf(fastest(target))(
    'a stream past 4 GiB has exact offsets, in bounded memory',
    async () => {
      const piece = Buffer.alloc(2 ** 26);
      piece.write('dle');
      piece.write('nee', piece.length - 3);
      using matcher = await Matcher.create('needle', { device: device() });
      const before = process.memoryUsage.rss();
      const batches = await collect(matcher.findInStream(Array(66).fill(piece)));
      expect(batches.flatMap((batch) => [...batch])).toEqual(
        Array.from({ length: 65 }, (_, i) => (i + 1) * 2 ** 26 - 3),
      );
      expect(process.memoryUsage.rss() - before).toBeLessThan(2 ** 28);
    },
  );

  test.runIf(fastest(target))(
    'more matches than a result can hold are counted, and refused',
    async () => {
      const text = Buffer.alloc(2 ** 20 + 1, 'a');
      await expectRejection(
        () => findAll(text, Array(1024).fill('a'), { device: device() }),
        CapacityError,
        /1073742848 matches/,
      );
    },
  );

  test.runIf(target.defaultLimits)(
    'a text past the binding limit is refused by its name',
    async () => {
      const call = () => count(new Uint8Array(2 ** 27 + 4), 'a', { device: device() });
      await expectRejection(call, DeviceLimitError, /maxStorageBufferBindingSize/);
    },
  );

  test.runIf(fastest(target))('bad arguments are refused with their cause', async () => {
    const matcher = await Matcher.create('a', { device: device() });
    const on = { device: device() };
    for (const [call, cause] of [
      [() => findAll('a', '', on), /pattern is empty/],
      [() => findAll('a', ['a', new Uint8Array(0)], on), /patterns\[1\] is empty/],
      [() => findAll('a', [], on), /list of patterns is empty/],
      [() => findAll('a', /a/, on), /pattern must be text or a Uint8Array, not a RegExp/],
      [() => findAll('a', [256], on), /pattern\[0\] is 256/],
      [() => findAll('a\ud800', 'a', on), /text has half a surrogate pair at index 1/],
      [() => findAll(new Uint32Array(1), 'a', on), /text must hold u8/],
      [() => count('a', new Uint8Array(2 ** 22 + 1), on), /at most 4194304/],
      [() => count('a', ['a'], { ...on, method: 'hybrid' }), /takes one pattern/],
      [() => count('a', 'a', { method: 'rabinkarp' }), /Did you mean "rabinKarp"/],
      [() => count('a', 'a', { ignorecase: true }), /Did you mean "ignoreCase"/],
      [() => matcher.countInStream(7), /must be an iterable/],
      [() => matcher.countInStream([7]), /piece of the stream must be text/],
      [() => matcher.countInStream([], { chunkBytes: 0 }), /chunkBytes must be/],
    ]) {
      await expectRejection(call, ArgumentError, cause);
    }
    matcher.dispose();
    await expectRejection(() => matcher.count('a'), DisposedError);
  });
}, thoroughAnd('webgpu-default-limits'));
