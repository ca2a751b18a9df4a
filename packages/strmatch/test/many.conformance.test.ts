import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  describeDevices,
  exhaustive,
  expectColumn,
  fastest,
  scramble,
} from '@warpsmith/conformance';
import { Matcher, count, findAll, findFirst } from '@warpsmith/strmatch';
import { expect, test } from 'vitest';
import { fibonacci, naiveMany, randomBytes } from './model.js';

const DATA = process.env.WARPSMITH_DATA;

describeDevices((target, device) => {
  async function agree(text, patterns, ignoreCase = false) {
    const { offsets, patternIds } = naiveMany(text, patterns, ignoreCase);
    using matcher = await Matcher.create(patterns, { device: device(), ignoreCase });
    const found = await matcher.findAll(text);
    expectColumn(found.offsets, offsets, 'offsets');
    expectColumn(found.patternIds, patternIds, 'patternIds');
    expect(await matcher.count(text)).toBe(offsets.length);
    expect(await matcher.findFirst(text)).toEqual({
      offset: offsets[0] ?? -1,
      patternId: patternIds[0] ?? -1,
    });
  }

  test('reports nested, repeated and overlong patterns, by offset and then id', async () => {
    await agree('ushers shelter', [
      'hers',
      'she',
      'he',
      'ushers',
      'she',
      's',
      'ushers shelters',
      'us',
    ]);
    await agree('no match', ['x', 'yy']);
    await agree('', ['x']);
  });

  // The shortest pattern sets the stride, and the last list has more states than have rows.
  test.for([
    [1, 'ab'],
    [6, 'aAbB@`'],
    [8, undefined],
    [12, 'abcdefgh'],
    [15, 'ACGT'],
  ])('agrees on patterns of %i bytes and more', async ([shortest, alphabet]) => {
    const text = randomBytes(target.slow ? 3000 : 70_000, shortest, alphabet);
    const patterns = Array.from({ length: shortest * 4 }, (_, i) => {
      const length = shortest + (i === 0 ? 0 : scramble(i) % 40);
      const start = i < 2 ? i * (text.length - length) : scramble(~i) % (text.length - length);
      return text.subarray(start, start + length);
    });
    await agree(text, patterns, shortest === 6);
  });

  test('agrees on long patterns that overlap each other', async () => {
    const text = fibonacci(target.slow ? 6000 : 200_000);
    const lengths = target.slow && !exhaustive ? [20, 1500] : [20, 1500, 65536];
    await agree(
      text,
      lengths.map((length) => fibonacci(length + 9).subarray(9)),
    );
  });

  test('counts a run of one letter in linear time', async () => {
    const text = Buffer.alloc(fastest(target) ? 2 ** 26 : 2 ** 14, 'a');
    const run = 'a'.repeat(4096);
    expect(await count(text, [`${run}b`, run], { device: device() })).toBe(text.length - 4095);
  });

  test('the first match may end after a later one', async () => {
    expect(await findFirst('xabcd', ['bc', 'abcd'], { device: device() })).toEqual({
      offset: 1,
      patternId: 1,
    });
  });

  test.skipIf(!DATA).for([
    ['en', 714, 'Sherlock Holmes,John Watson,Irene Adler,Inspector Lestrade,Professor Moriarty'],
    ['ru', 899, 'Шерлок Холмс,Джон Уотсон,Ирен Адлер,инспектор Лестрейд,профессор Мориарти'],
  ])('%s-sampled.txt has %i of the five names', async ([language, known, names]) => {
    const text = readFileSync(join(DATA, `text/${language}-sampled.txt`));
    expect((await findAll(text, names.split(','), { device: device() })).offsets.length).toBe(
      known,
    );
  });
});
