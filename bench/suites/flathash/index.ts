import { FlatHash, type FlatHashOptions } from '@warpsmith/flathash';
import type { Device } from '@warpsmith/runtime';
import { countOf } from '../../harness/size.js';
import type { Plan, Row, Suite } from '../../harness/suite.js';
import { randomPairs, randomPairsMissed, type Dataset, type KeyType } from '../hash/data.js';
import { ours, slabHash, type Placement } from '../hash/our-table.js';
import { boost } from '../hash/peers.js';
import { randomLines } from '../hash/random-lines.js';
import type { TableKind } from '../hash/table.js';
import { finding, inserting } from '../hash/workloads.js';
import { bloomCheck, bloomRow } from './bloom.js';
import { icebergRow } from './iceberg.js';
import { evennessOf, listRows } from './lists.js';
import { luma } from './luma.js';

const flat = (
  device: Device,
  arrays: Placement,
  options: FlatHashOptions<KeyType, 'u32'> = {},
): TableKind => ours('FlatHash', device, arrays, () => FlatHash.create({ ...options, device }));

function mapRows(device: Device, threads: number, bits: number): Row[] {
  const items = countOf(bits);
  const random = (): Dataset => randomPairs(bits);
  const missed = (): Dataset => randomPairsMissed(bits);
  const findRow = (name: string, arrays: Placement): Row => {
    const finder = finding(flat(device, arrays), random);
    const peers = [{ ...finding(boost(threads), random), atLeast: 3.5 }];
    return {
      name,
      items,
      ours: finder,
      peers,
      limit: { ...randomLines(threads, finder.tableBytes, random), atLeast: 0.7 },
    };
  };
  const full = { maxLoad: 0.97 };
  return [
    findRow('find', 'host'),
    findRow('find, out', 'out'),
    {
      name: 'insert',
      items,
      ours: inserting(flat(device, 'host'), random),
      peers: [inserting(boost(threads), random)],
    },
    { name: 'load 0.97: insert', items, ours: inserting(flat(device, 'host', full), random) },
    { name: 'load 0.97: find, out', items, ours: finding(flat(device, 'out', full), random) },
    { name: 'load 0.97: misses, out', items, ours: finding(flat(device, 'out', full), missed) },
    {
      name: 'split: find, out',
      items,
      ours: finding(flat(device, 'out', { layout: 'split' }), random),
    },
  ];
}

function gpuPlan(device: Device, bits = device.software ? 21 : 24): Plan {
  const random = (): Dataset => randomPairs(bits);
  const gpu = device.gpuDevice;
  const peers = [
    ...(gpu ? [{ ...luma(gpu, random), atLeast: 1 }] : []),
    finding(slabHash(device, 'device'), random),
  ];
  return {
    bits,
    notes: [
      `2^${bits} random distinct u32 pairs. Arrays stay on the device. luma.gl has load 0.5, and also counts its probes.`,
    ],
    rows: [
      { name: 'find', items: countOf(bits), ours: finding(flat(device, 'device'), random), peers },
    ],
  };
}

export const flathash: Suite = (device, log2Size) => {
  if (device.threads === undefined) return gpuPlan(device, log2Size);
  const bits = log2Size ?? 24;
  // Its batches then take 10 GB.
  const icebergBits = Math.min(bits, 26);
  return {
    bits,
    notes: [
      `2^${bits} random distinct u32 pairs in a FlatHash at its default load, 0.6, unless a row says otherwise.`,
      'Our tables get no capacity hint and, except with out, allocate their results on the clock.',
      'boost is reserved and writes to existing arrays, on our threads, but inserts on one.',
      `bucket list: 2^${bits} shuffled pairs in one batch, and then all values of every key.`,
      `findOrPut: fills 2^${icebergBits + 3} primary slots to load 0.9 with ${icebergBits + 13}-bit keys, in batches that are half new.`,
    ],
    rows: [
      ...mapRows(device, device.threads, bits),
      ...listRows(device, bits),
      icebergRow(device, icebergBits),
      bloomRow(device, bits),
    ],
    checks: [bloomCheck(device, bits)],
    summarise: evennessOf,
  };
};
