// Rows that compare the table with itself, on other keys or with other options.
import type { Device } from '@warpsmith/runtime';
import { countOf } from '../../harness/size.js';
import type { Row } from '../../harness/suite.js';
import { type Dataset, PATTERNS, patternedPairs, randomPairs } from './data.js';
import { type Placement, slabHash } from './our-table.js';
import { finding, inserting } from './workloads.js';

const WORKLOADS = Object.entries({ insert: inserting, find: finding });
const MAX_PATTERN_SLOWDOWN = 3;

export function patternRows(device: Device, arrays: Placement, bits: number): Row[] {
  const table = slabHash(device, arrays);
  const random = (): Dataset => randomPairs(bits);
  return PATTERNS.flatMap((pattern) =>
    WORKLOADS.map(([name, workload]) => ({
      name: `${name}, ${pattern} keys`,
      items: countOf(bits),
      ours: workload(table, () => patternedPairs(bits, pattern)),
      peers: [
        { ...workload(table, random), name: 'random keys', atLeast: 1 / MAX_PATTERN_SLOWDOWN },
      ],
    })),
  );
}

export function reorderRows(device: Device, arrays: Placement, bits: number): Row[] {
  const table = (reorder: boolean) => slabHash(device, arrays, { reorder });
  const random = (): Dataset => randomPairs(bits);
  return WORKLOADS.map(([name, workload]) => ({
    name: `${name}, reorder on`,
    items: countOf(bits),
    ours: workload(table(true), random),
    peers: [{ ...workload(table(false), random), name: 'reorder off' }],
  }));
}
