import type { Device } from '@warpsmith/runtime';
import { countOf } from '../../harness/size.js';
import type { Plan, Row } from '../../harness/suite.js';
import { bareGather } from './bare-gather.js';
import { type Dataset, randomPairs } from './data.js';
import { patternRows, reorderRows } from './self-rows.js';
import { type Placement, slabHash, type SlabOptions } from './our-table.js';
import { finding, inserting } from './workloads.js';

const SCHEDULES = ['thread', 'cooperative'] as const;

export function gpuPlan(device: Device, bits = device.software ? 21 : 24): Plan {
  const items = countOf(bits);
  const random = (): Dataset => randomPairs(bits);
  const gpu = device.gpuDevice;

  const insertRow = (name: string, arrays: Placement): Row => ({
    name,
    items,
    ours: inserting(slabHash(device, arrays), random),
  });
  const findRow = (name: string, options: SlabOptions, atLeast?: number): Row => {
    const ours = finding(slabHash(device, 'device', options), random);
    const limit = gpu && { ...bareGather(device, gpu, ours.tableBytes, random), atLeast };
    return { name, items, ours, limit };
  };

  const notes = [
    `2^${bits} random distinct u32 pairs and default options, unless a row says otherwise.`,
    'Arrays stay on the device, except in the host-array rows. The clock stops when it is idle.',
  ];
  if (gpu) notes.push("bare gather: one word a key, from a buffer of our table's size.");
  if (gpu && !device.subgroups) notes.push('No cooperative row: the adapter has no subgroups.');
  const schedules = gpu && !device.subgroups ? ['thread' as const] : SCHEDULES;
  return {
    bits,
    notes,
    rows: [
      insertRow('insert', 'device'),
      findRow('find', {}, 0.5),
      ...schedules.map((schedule) => findRow(`find, ${schedule} schedule`, { schedule })),
      findRow('find, 64-byte slabs', { bucketSize: 7 }),
      insertRow('insert, host arrays', 'host'),
      { name: 'find, host arrays', items, ours: finding(slabHash(device, 'host'), random) },
      ...reorderRows(device, 'device', bits),
      ...patternRows(device, 'device', bits),
    ],
  };
}
