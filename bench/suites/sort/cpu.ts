import { argsort, sort } from '@warpsmith/multisplit';
import { openDevice, type Device } from '@warpsmith/runtime';
import { checkArray } from '../../harness/check.js';
import { NativePeer } from '../../harness/native-peer.js';
import { scramble, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';
import type { Contender, Plan, Row } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { onHugePages } from '../multisplit/huge-pages.js';
import { withArraysInPython } from '../python/child.js';
import { DISTRIBUTIONS, type Distribution } from './distributions.js';

const VQSORT = {
  name: 'vqsort',
  needs: { header: 'hwy/contrib/sort/vqsort.h', debianPackage: 'libhwy-dev' },
  linkFlags: ['-lhwy_contrib', '-lhwy'],
};

type Keys = Uint32Array | Float32Array | BigUint64Array;
type KeyType = 'u32' | 'f32' | 'u64';
type Data<K extends Keys = Keys> = () => { keys: K; sorted: K };

const wordsOf = (keys: Keys): Uint32Array => new Uint32Array(keys.buffer);
const checkKeys = (actual: Keys, expected: Keys): void =>
  checkArray('the words of the keys', wordsOf(actual), wordsOf(expected));

const withSorted =
  <K extends Keys>(make: () => K): Data<K> =>
  () => {
    const keys = make();
    return { keys, sorted: keys.slice().sort() as K };
  };

/** Each position holds the key that belongs there, and those of equal keys ascend. */
function checkPositions(positions: Uint32Array, keys: Uint32Array, sorted: Uint32Array): void {
  checkKeys(
    tabulate(positions.length, (i) => keys[positions[i]]),
    sorted,
  );
  for (let i = 1; i < sorted.length; i++) {
    if (sorted[i] === sorted[i - 1] && positions[i] <= positions[i - 1]) {
      throw new Error(`wrong result: equal keys changed their order at ${i}`);
    }
  }
}

function sortKeys(given: Device, data: Data, variant?: 'new array' | 'one thread'): Contender {
  return {
    name: 'sort',
    async prepare(scope) {
      const { keys: ordinary, sorted } = scope.share(data);
      const keys = variant === 'new array' ? ordinary : await onHugePages(given, ordinary);
      const device = variant === 'one thread' ? await openDevice('cpu', { threads: 1 }) : given;
      if (device !== given) scope.own({ dispose: () => device.close() });
      const out = variant === 'new array' ? undefined : { keys: await onHugePages(given, keys) };
      return async () => {
        if (out) wordsOf(out.keys).fill(0x55555555);
        const { seconds, result } = await timed(() => sort(keys, { device, out }));
        checkKeys(result.keys, sorted);
        return { seconds };
      };
    },
  };
}

function vqsort(type: KeyType, data: Data): Contender {
  return {
    name: 'vqsort, one thread',
    prepare(scope) {
      const { keys, sorted } = scope.share(data);
      const peer = scope.own(new NativePeer(VQSORT));
      const result = keys.slice();
      return Promise.resolve(async () => {
        const seconds = await peer.call(type, keys);
        checkKeys(await peer.read('keys', result), sorted);
        return { seconds };
      });
    },
  };
}

function builtIn(data: Data): Contender {
  return {
    name: 'Uint32Array.sort',
    prepare(scope) {
      const { keys, sorted } = scope.share(data);
      return Promise.resolve(async () => {
        const copy = keys.slice();
        const { seconds } = await timed(() => copy.sort());
        checkKeys(copy, sorted);
        return { seconds };
      });
    },
  };
}

function sortPairs(device: Device, data: Data<Uint32Array>): Contender {
  return {
    name: 'sort',
    prepare(scope) {
      const { keys, sorted } = scope.share(data);
      const values = tabulate(keys.length, (i) => i);
      const out = { keys: keys.slice(), values: values.slice() };
      return Promise.resolve(async () => {
        for (const column of [out.keys, out.values]) column.fill(0x55555555);
        const { seconds } = await timed(() => sort(keys, { device, values, out }));
        checkKeys(out.keys, sorted);
        checkPositions(out.values, keys, sorted);
        return { seconds };
      });
    },
  };
}

function sortPositions(device: Device, data: Data<Uint32Array>): Contender {
  return {
    name: 'argsort',
    prepare(scope) {
      const { keys, sorted } = scope.share(data);
      return Promise.resolve(async () => {
        const { seconds, result } = await timed(() => argsort(keys, { device }));
        checkPositions(result, keys, sorted);
        return { seconds };
      });
    },
  };
}

export function cpuPlan(device: Device, bits = 24): Plan {
  const items = countOf(bits);
  const u32Keys = (distribution: Distribution): Data<Uint32Array> =>
    withSorted(() => tabulate(items, (i) => DISTRIBUTIONS[distribution](i, items)));
  const random = u32Keys('random');
  const wide = withSorted(() => new BigUint64Array(tabulate(2 * items, scramble).buffer));
  const floats = withSorted(() => new Float32Array(items).map((_, i) => scramble(i) / 2 ** 31 - 1));
  const keysRow = (
    name: string,
    type: KeyType,
    data: Data,
    ours = sortKeys(device, data),
  ): Row => ({
    name,
    items,
    ours,
    peers: [vqsort(type, data)],
  });
  const numpy = withArraysInPython('NumPy, stable', 'numpy-argsort', 'uint32', 1, (scope) =>
    scope.share(random),
  );
  return {
    bits,
    notes: [
      `2^${bits} keys, random unless stated; f32 keys are uniform from -1 to 1.`,
      'Keys alone are on huge pages, as vqsort’s are, and go to an existing array, except in "new array".',
      'The peers sort in place, on one thread.',
      'Both argsorts allocate their result.',
    ],
    rows: [
      {
        ...keysRow('u32', 'u32', random),
        peers: [
          { ...vqsort('u32', random), atLeast: 1.5 },
          { ...builtIn(random), atLeast: 15 },
        ],
      },
      keysRow('u32, new array', 'u32', random, sortKeys(device, random, 'new array')),
      keysRow('u32, one thread', 'u32', random, sortKeys(device, random, 'one thread')),
      {
        name: 'argsort u32',
        items,
        ours: sortPositions(device, random),
        peers: [{ ...numpy, atLeast: 10 }],
      },
      { name: 'u32 pairs', items, ours: sortPairs(device, random) },
      keysRow('u64', 'u64', wide),
      keysRow('f32', 'f32', floats),
      ...(['all equal', 'sorted', 'reversed', 'skewed'] as const).map((distribution) =>
        keysRow(`u32, ${distribution}`, 'u32', u32Keys(distribution)),
      ),
    ],
  };
}
