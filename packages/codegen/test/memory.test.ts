import { describeDevices } from '@warpsmith/conformance';
import { expect, test } from 'vitest';
import { kernelSource, launch } from './support/compile.js';
import { testStrictCompilers } from './support/strict.js';

const source = kernelSource('memory');
/** Enough for two CPU threads, and no multiple of a workgroup. */
const COUNT = 5004;
const scattered = (length) => Uint32Array.from({ length }, (_, i) => Math.imul(i + 1, 0x9e3779b9));
const sum = (items) => items.reduce((a, b) => (a + b) >>> 0, 0);

describeDevices(
  (_, device) => {
    const run = (...args) => launch(device(), source, ...args);

    test('lanes meet in workgroup memory', async () => {
      const [items, sums] = [scattered(20 * 256), new Uint32Array(20)];
      const tiles = Array.from(sums, (_, tile) => [...items.slice(tile * 256, (tile + 1) * 256)]);
      await run('reverseTiles', 20, [items, sums]);
      expect([...items]).toEqual(tiles.flatMap((tile) => tile.toReversed()));
      expect([...sums]).toEqual(tiles.map(sum));
    });

    test('a byte store wraps, and leaves its neighbours alone', async () => {
      const [from, to] = [Uint8Array.from(scattered(COUNT)), new Uint8Array(COUNT).fill(200)];
      const wanted = to.map((old, i) => (i % 5 === 0 || i === COUNT - 1 ? old : old + 3 * from[i]));
      await run('bytes', COUNT - 1, [from, to]);
      expect(to).toEqual(wanted);
    });

    test('tallies add to their counters, from invocations that return early too', async () => {
      const [items, counters] = [scattered(COUNT), Uint32Array.of(1, 2, 9000, 4)];
      const late = [...items].filter((_, i) => i % 3 !== 0);
      await run('tallies', COUNT, [items, counters]);
      const odd = late.filter((item) => item % 2 === 1).length;
      expect([...counters]).toEqual([sum([1, ...items]), 2 + odd, 9000 - late.length, 4]);
    });

    test('atomics lose no update', async () => {
      const [items, cells] = [scattered(COUNT), Uint32Array.of(-1, 0, 0, -1, 0, 0, 0)];
      await run('atomics', COUNT, [items, cells]);
      const [low, high] = [Math.min(...items), Math.max(...items)];
      expect([...cells.slice(0, 4)]).toEqual([low, high, 0x0f0f, 0xffff0f0f]);
      expect(sum([cells[4], cells[5]])).toBe(sum(items));
      expect(cells[6]).toBe(items.reduce((a, b, i) => (i % 64 === 0 ? a ^ b : a), 0) >>> 0);
    });

    test.for([0, 1])('uniforms of each type reach their record, with both = %i', async (both) => {
      const [up, down] = [new Float32Array(3), new Float32Array(3)];
      await run('uniforms', 3, [up, down], { scalars: [0.5, -3, -2, 7, both] });
      expect([...up, ...down]).toEqual([-3, -2.5, -2, ...(both ? [7, 5, 3] : [0, 0, 0])]);
    });

    test('words are copied, and cast to and from 64 bits low word first', async () => {
      const [triples, wide] = [Uint32Array.of(1, 2, 3, 4, 5, 6), Uint32Array.of(10, 20, 30, -1)];
      await run('words', 2, [triples, wide]);
      expect([...triples]).toEqual([0, 2, 3, 4, 0, 6]);
      expect([...wide]).toEqual([20, 11, 0xffffffff, 35]);
    });
  },
  ({ thorough }) => thorough,
);

testStrictCompilers(source);
