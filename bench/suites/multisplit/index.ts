import { multisplit } from '@warpsmith/multisplit';
import type { Device } from '@warpsmith/runtime';
import { checkArray } from '../../harness/check.js';
import { NativePeer } from '../../harness/native-peer.js';
import { scramble, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';
import type { Contender, Row, Suite } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { DISTRIBUTIONS, type Distribution } from '../sort/distributions.js';
import { onHugePages } from './huge-pages.js';
import { gpuMultisplitRows, gpuPlan } from '../sort/webgpu.js';

const PLAIN_SPLIT = { name: 'plain_split' };

interface Split {
  /** The bucket is this many of a key's top bits. */
  bits: number;
  distribution?: Distribution;
  pairs?: boolean;
  /** Results are allocated on the clock. */
  fresh?: boolean;
  ratio?: number;
  share?: number;
}

interface Data {
  keys: Uint32Array;
  values?: Uint32Array;
  expected: { keys: Uint32Array; values?: Uint32Array; offsets: Uint32Array };
}

function makeData(items: number, { bits, pairs, distribution = 'random' }: Split): Data {
  const keys = tabulate(items, (i) => DISTRIBUTIONS[distribution](i, items));
  const values = pairs ? tabulate(items, (i) => scramble(~i)) : undefined;
  const offsets = new Uint32Array(2 ** bits + 1);
  for (let i = 0; i < items; i++) offsets[(keys[i] >>> (32 - bits)) + 1]++;
  for (let bucket = 1; bucket < offsets.length; bucket++) offsets[bucket] += offsets[bucket - 1];
  const cursors = offsets.slice();
  const sources = new Uint32Array(items);
  for (let i = 0; i < items; i++) sources[cursors[keys[i] >>> (32 - bits)]++] = i;
  const moved = (column: Uint32Array): Uint32Array => tabulate(items, (i) => column[sources[i]]);
  return {
    keys,
    values,
    expected: { keys: moved(keys), values: values && moved(values), offsets },
  };
}

function splitRow(device: Device, items: number, split: Split): Row {
  const { bits, distribution, pairs, fresh } = split;
  const data = (): Data => makeData(items, split);
  const threads = device.threads ?? 1;

  const ours: Contender = {
    name: 'multisplit',
    async prepare(scope) {
      const { expected, ...input } = scope.share(data);
      const copies = async (): Promise<typeof input> => ({
        keys: await onHugePages(device, input.keys),
        values: input.values && (await onHugePages(device, input.values)),
      });
      const { keys, values } = fresh ? input : await copies();
      const out = fresh ? undefined : await copies();
      return async () => {
        out?.keys.fill(0x55555555);
        out?.values?.fill(0x55555555);
        const { seconds, result } = await timed(() =>
          multisplit(keys, { device, bits: [32 - bits, 32], values, out }),
        );
        checkArray('keys', result.keys, expected.keys);
        checkArray('offsets', result.offsets, expected.offsets);
        checkArray('values', result.values ?? [], expected.values ?? []);
        return { seconds };
      };
    },
  };
  const plain: Contender = {
    name: 'count, then scatter',
    prepare(scope) {
      const { keys, values, expected } = scope.share(data);
      const peer = scope.own(new NativePeer(PLAIN_SPLIT));
      const column = new Uint32Array(items);
      return Promise.resolve(async () => {
        const seconds = await (values
          ? peer.call('pairs', keys, values, bits, threads)
          : peer.call('keys', keys, bits, threads));
        checkArray('keys', await peer.read('keys', column), expected.keys);
        if (expected.values)
          checkArray('values', await peer.read('values', column), expected.values);
        return { seconds };
      });
    },
  };
  const copy: Contender = {
    name: 'copy',
    prepare(scope) {
      const { keys, values } = scope.share(data);
      const peer = scope.own(new NativePeer(PLAIN_SPLIT));
      return Promise.resolve(async () => {
        const seconds = await peer.call('copy', keys, threads);
        return { seconds: seconds + (values ? await peer.call('copy', values, threads) : 0) };
      });
    },
  };

  const traits = [`${2 ** bits} buckets`, distribution, pairs && 'pairs', fresh && 'new arrays'];
  return {
    name: traits.filter(Boolean).join(', '),
    items,
    ours,
    peers: [{ ...plain, atLeast: split.ratio }],
    limit: { ...copy, atLeast: split.share },
  };
}

const SPLITS: Split[] = [
  { bits: 1, ratio: 3, share: 0.45 },
  { bits: 5, ratio: 1.3 },
  { bits: 8, ratio: 1.3 },
  ...[1, 5, 8].map((bits) => ({ bits, fresh: true })),
  ...[1, 5, 8].map((bits) => ({ bits, pairs: true })),
  { bits: 8, distribution: 'all equal' },
  { bits: 8, distribution: 'sorted' },
  { bits: 8, distribution: 'skewed' },
];

export const multisplitSuite: Suite = (device, log2Size) => {
  if (device.kind !== 'cpu') return gpuPlan(gpuMultisplitRows, device, log2Size);
  const bits = log2Size ?? 24;
  return {
    bits,
    notes: [
      `2^${bits} u32 keys, random unless stated, split by their top bits. All use the same threads.`,
      'All arrays exist already, on huge pages, except in "new arrays": there our input is an ordinary',
      'typed array, and our results, but not the peer’s, are allocated on the clock.',
    ],
    rows: SPLITS.map((split) => splitRow(device, countOf(bits), split)),
  };
};
