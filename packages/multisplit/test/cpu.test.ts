// The edges of the CPU's own paths, on each instruction set.
import { testDevices } from '@warpsmith/conformance';
import { argsort, multisplit, openDevice, sort } from '@warpsmith/multisplit';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const GUARD = 0xdeadbeef;
const GUARD_WORDS = 32;
/** A column of this many words is written past the cache. */
const STREAMED = 2 ** 20;
/** A sort of more items starts with a split. */
const CACHED = 2 ** 15;

function noise(i) {
  let x = Math.imul(i + 1, 0x9e3779b1);
  x = Math.imul(x ^ (x >>> 15), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return (x ^ (x >>> 16)) >>> 0;
}

function words(length, at) {
  const array = new Uint32Array(length);
  for (let i = 0; i < length; i++) array[i] = at(i);
  return array;
}

const wordsOf = (array) => new Uint32Array(array.buffer, array.byteOffset, array.byteLength / 4);

/** An array like `model`, `shift` elements out of alignment, with guard words on both sides. */
function guarded(model, shift) {
  const before = GUARD_WORDS + (shift * model.BYTES_PER_ELEMENT) / 4;
  const all = new Uint32Array(before + model.byteLength / 4 + GUARD_WORDS).fill(GUARD);
  const view = new model.constructor(all.buffer, before * 4, model.length);
  const guards = () => [...all.subarray(0, before), ...all.subarray(-GUARD_WORDS)];
  return { view, isIntact: () => guards().every((word) => word === GUARD) };
}

/** The first word of `actual` that is not that of `input` in the given order, or -1. */
function firstWrong(actual, input, order) {
  const [got, from, width] = [wordsOf(actual), wordsOf(input), input.BYTES_PER_ELEMENT / 4];
  for (let i = 0; i < order.length; i++) {
    for (let word = 0; word < width; word++) {
      if (got[i * width + word] !== from[order[i] * width + word]) return i;
    }
  }
  return -1;
}

async function expectMoved(label, operation, keys, options, order, shift) {
  const columns = Object.entries({ keys, values: options.values })
    .filter(([, input]) => input)
    .map(([name, input], i) => ({ name, input, ...guarded(input, shift + 3 * i) }));
  const out = Object.fromEntries(columns.map(({ name, view }) => [name, view]));
  const unaligned = guarded(keys, shift + 1).view;
  unaligned.set(keys);
  await operation(unaligned, { ...options, out });
  for (const { name, input, view, isIntact } of columns) {
    expect(firstWrong(view, input, order), `${label}: ${name}`).toBe(-1);
    expect(isIntact(), `${label}: around ${name}`).toBe(true);
  }
}

function orderOfBuckets(ids, buckets) {
  const lists = Array.from({ length: buckets }, () => []);
  for (let i = 0; i < ids.length; i++) lists[ids[i]].push(i);
  return [].concat(...lists);
}

function column(width, length, seed) {
  const data = words(width * length, (i) => noise(i + seed));
  return [undefined, data, width === 2 && new BigUint64Array(data.buffer)][width];
}

const SHAPES = {
  random: (i) => noise(i),
  equal: () => 0xffffffff,
  runs: (i) => Math.floor(i / 700),
  cyclic: (i) => i,
  'nearly equal': (i) => (noise(i) % 300 === 0 ? noise(~i) : 1),
};

const wide = (length, high, low) =>
  new BigUint64Array(words(2 * length, (i) => (i % 2 ? high(i) : low(i))).buffer);
const FLOATS = [NaN, -0, 0, Infinity, -Infinity];

/** Name, keys, options. */
const SORTS = [
  ['one bucket of narrow digits', () => words(2 ** 13 - 1, noise)],
  ['one bucket of wide digits', () => words(CACHED, noise), { descending: true }],
  ['a split into small buckets', () => new Int32Array(words(CACHED + 1, noise).buffer)],
  ['equal keys', () => words(CACHED + 9, () => 7)],
  ['constant high bits', () => words(CACHED + 300, (i) => 0xab000000 | (noise(i) & 0x7fff0))],
  ['a constant middle', () => words(CACHED, (i) => noise(i) & 0xff0000ff)],
  ['a split by all the bits that vary', () => words(CACHED + 2, (i) => noise(i) & 0x1f00)],
  ['an oversized bucket', () => words(CACHED + 5000, (i) => noise(i) & (i % 50 ? 0x30f : -1))],
  [
    'an oversized bucket, with gaps',
    () => words(2 * CACHED, (i) => noise(i) & (i % 50 ? 0xf : 0xf100000f)),
  ],
  [
    'sorted buckets but for the end',
    () => words(CACHED + 600, (i) => (i % 257 === 256 ? i - 2 : i) * 2 ** 16),
  ],
  ['a bit range', () => words(CACHED + 77, noise), { bits: [3, 22] }],
  ['keys sorted by other bits', () => words(3000, (i) => i), { bits: [0, 9] }],
  [
    'floats',
    () => new Float32Array(CACHED + 3).map((_, i) => FLOATS[i % 64] ?? noise(i) - 2 ** 31),
  ],
  ['wide keys with few ties', () => wide(CACHED, noise, (i) => noise(i) % 3)],
  [
    'wide keys with many ties',
    () => wide(CACHED + 1, (i) => noise(i) & 0xc0000100, noise),
    { descending: true },
  ],
];

function sortedOrder(keys, { descending, bits } = {}) {
  const rank = (key) => {
    if (bits) return (key >>> bits[0]) % 2 ** (bits[1] - bits[0]);
    if (Number.isNaN(key)) return Infinity;
    if (Object.is(key, -0)) return -Number.MIN_VALUE;
    return key === Infinity ? Number.MAX_VALUE : key;
  };
  const ranks = Array.from(keys, rank);
  const sign = descending ? -1 : 1;
  return ranks
    .map((_, i) => i)
    .sort((a, b) => sign * (ranks[a] < ranks[b] ? -1 : +(ranks[a] > ranks[b])));
}

const devices = testDevices.filter(({ kind }) => kind === 'cpu');
const sortedOrders = new Map();

describe.each(devices)('$name', ({ options }) => {
  let device;
  beforeAll(async () => {
    device = await openDevice('cpu', { ...options, threads: 3 });
  });
  afterAll(() => device.close());

  async function expectSplit(length, buckets, shape, keyWords, valueWords, shift) {
    const bucketIds = words(length, (i) => SHAPES[shape](i) % buckets);
    const values = column(valueWords, length, 99);
    await expectMoved(
      `${length} ${shape} items of ${keyWords}+${valueWords} words in ${buckets} buckets`,
      multisplit,
      column(keyWords, length, 0),
      { device, buckets, bucketIds, values },
      orderOfBuckets(bucketIds, buckets),
      shift,
    );
  }

  test.each([1, 2, 3, 8, 9, 32, 33, 256, 300])(
    '%i buckets, around each block size',
    async (buckets) => {
      let turn = buckets;
      for (const length of [1, 15, 17, 255, 256, 257, 1023, 5000, CACHED + 1]) {
        for (const shape of Object.keys(SHAPES)) {
          turn++;
          await expectSplit(length, buckets, shape, 1 + (turn % 2), turn % 3, turn % 16);
        }
      }
    },
  );

  test.each([
    [2, 'random'],
    [20, 'nearly equal'],
    [256, 'random'],
  ])('%i buckets of %s items, written past the cache', (buckets, shape) =>
    expectSplit(STREAMED / 2 + 5, buckets, shape, 2, 2, buckets + 1),
  );

  test.each([1, 2, 6, 31, 300])('%i splitters, some of them equal', async (count) => {
    const keys = words(1000, (i) => noise(i) % 512);
    const splitters = words(count, (i) => noise(~i) % 512).sort();
    const ids = keys.map((key) => splitters.filter((splitter) => splitter <= key).length);
    await expectMoved(
      '',
      multisplit,
      keys,
      { device, splitters },
      orderOfBuckets(ids, count + 1),
      1,
    );
  });

  test.each(SORTS.map(([name, make, given], i) => ({ name, make, given, i })))(
    'sorts $name',
    async ({ name, make, given, i }) => {
      const keys = make();
      if (!sortedOrders.has(name)) sortedOrders.set(name, sortedOrder(keys, given));
      const order = sortedOrders.get(name);
      for (const width of [0, 2]) {
        const values = column(width, keys.length, 5);
        await expectMoved(
          `${width} value words`,
          sort,
          keys,
          { device, values, ...given },
          order,
          i,
        );
      }
      const positions = await argsort(keys, { device, ...given });
      expect(order.findIndex((position, at) => positions[at] !== position)).toBe(-1);
    },
  );

  test.each([
    ['2 buckets', multisplit, { bits: [31, 32] }],
    ['32 buckets', multisplit, { bits: [27, 32] }],
    ['256 buckets', multisplit, { bits: [24, 32] }],
    ['a sort', sort, {}],
  ])('%s stays within arrays that change meanwhile', async (_, operation, given) => {
    const original = words(STREAMED, noise);
    const keys = original.slice();
    const { view, isIntact } = guarded(keys, 1);
    let running = true;
    let changes = 0;
    const done = operation(keys, { device, out: { keys: view }, ...given }).finally(() => {
      running = false;
    });
    while (running) {
      await new Promise(setImmediate);
      for (const array of [keys, view]) {
        if (changes % 2 === 0) array.set(original);
        else array.fill(0xffffffff);
      }
      changes++;
    }
    await done;
    // The event loop turns between the launches, however few groups they have.
    expect(changes).toBeGreaterThan(1);
    expect(isIntact()).toBe(true);
  });
});
