import { CuckooHash, type CuckooHashOptions } from '@warpsmith/cuckoo';
import type { Device } from '@warpsmith/runtime';
import { countOf } from '../../harness/size.js';
import type { Row, Suite } from '../../harness/suite.js';
import { randomPairs, randomPairsMissed, type Dataset, type KeyType } from '../hash/data.js';
import { ours, type Placement } from '../hash/our-table.js';
import { boost, libcuckoo } from '../hash/peers.js';
import type { TableKind } from '../hash/table.js';
import { erasing, finding, inserting } from '../hash/workloads.js';
import { loadChecks } from './loads.js';
import { BATCHES, resizingRow } from './resizing.js';

type Options = CuckooHashOptions<KeyType, 'u32'>;

const OTHER_PRESETS = ['hive', 'dycuckoo', 'compact', 'node', 'twoLevel'] as const;

function rowsOf(device: Device, bits: number): Row[] {
  const threads = device.threads ?? 1;
  const items = countOf(bits);
  const random = (): Dataset => randomPairs(bits);
  const missed = (): Dataset => randomPairsMissed(bits);
  const table = (arrays: Placement, options: Options = {}): TableKind =>
    ours('CuckooHash', device, arrays, () => CuckooHash.create({ ...options, device }));
  const [flat, locked] = [boost(threads), libcuckoo(threads)];
  return [
    {
      name: 'build',
      items,
      ours: inserting(table('host'), random),
      peers: [
        { ...inserting(flat, random), atLeast: 2 },
        { ...inserting(locked, random), atLeast: 3 },
      ],
    },
    ...(['host', 'out'] as const).map((arrays) => ({
      name: arrays === 'host' ? 'find' : 'find, out',
      items,
      ours: finding(table(arrays), random),
      peers: [
        { ...finding(flat, random), atLeast: 2.5 },
        { ...finding(locked, random), atLeast: 3 },
      ],
    })),
    {
      name: 'misses, out',
      items,
      ours: finding(table('out'), missed),
      peers: [finding(flat, missed)],
    },
    { name: 'erase', items, ours: erasing(table('host'), random), peers: [erasing(flat, random)] },
    ...OTHER_PRESETS.flatMap((preset) => [
      { name: `${preset} build`, items, ours: inserting(table('host', { preset }), random) },
      { name: `${preset} find, out`, items, ours: finding(table('out', { preset }), random) },
    ]),
    resizingRow(device, 'hive', items),
    resizingRow(device, 'dycuckoo', items),
  ];
}

export const cuckoo: Suite = (device, bits = 24) => {
  if (device.kind !== 'cpu') return { notes: [], rows: [] };
  return {
    bits,
    notes: [
      `2^${bits} random distinct u32 pairs; the bucketed preset, at load 0.9, unless a row names another.`,
      'Our tables get no capacity hint and, except with out, allocate their results on the clock.',
      'The peers are reserved and write to existing arrays, on our threads, but boost writes on one.',
      `resizing: the table grows in ${BATCHES} equal batches and shrinks back. Its rate is all the`,
      'pairs over the time of the slowest batch, beside that of rehashing them all.',
    ],
    rows: rowsOf(device, bits),
    checks: loadChecks(device, Math.max(10, bits - 4)),
  };
};
