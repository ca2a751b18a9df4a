import { exhaustive } from '@warpsmith/conformance';
import { openDevice } from '@warpsmith/runtime';
import { expect, test } from 'vitest';
import { measure } from '../harness/measure.js';
import { suites } from '../suites/index.js';

const CASES = [
  ['hash', 'cpu', 'mixed apply'],
  ['multisplit', 'cpu', '2 buckets'],
  ['strmatch', 'cpu', 'DNA, 4 bytes'],
  ['flathash', 'cpu', 'findOrPut'],
  ['flathash', 'webgpu', 'find'],
  ['tables', 'cpu', 'misses'],
  ['apps', 'cpu', 'paths, R-MAT'],
];
/** Their peers and kernels take too long to compile for CI. */
const SLOW_CASES = [
  ['hash', 'webgpu', 'find'],
  ['sort', 'cpu', 'argsort u32'],
  ['cuckoo', 'cpu', 'build'],
  ['ordered', 'cpu', 'BTree range of 8'],
];

// A row checks its own results, so one small round of it is a test.
test.for(exhaustive ? [...CASES, ...SLOW_CASES] : CASES)(
  'each kind of row of the %s suite gets right results on %s',
  async ([suite, kind, known]) => {
    const { rows, checks = [] } = suites[suite](await openDevice(kind), 10);
    expect(rows.map((row) => row.name)).toContain(known);
    // Rows that differ only in a number run the same code.
    const kinds = new Map(
      rows.map((row) => [exhaustive ? row.name : row.name.replace(/[\d.]+/g, ''), row]),
    );
    for (const row of kinds.values()) {
      expect((await measure({ ...row, warmUp: false }, 1)).error, row.name).toBeUndefined();
    }
    for (const check of checks) expect(await check.run(), check.name).not.toEqual([]);
  },
);
