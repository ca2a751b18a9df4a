import { scramble, shuffled, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';
import type { Row, Suite } from '../../harness/suite.js';
import { type Dataset, randomPairs } from '../hash/data.js';
import { slabHash } from '../hash/our-table.js';
import { finding, inserting } from '../hash/workloads.js';
import { inPython, type Workload } from './child.js';

const ROWS_PER_KEY = 4;

/** The values are small, as libraries differ in what a sum does when it overflows. */
function rowsToSum(bits: number): Dataset {
  const rows = countOf(bits);
  const distinct = rows / ROWS_PER_KEY;
  const ids = tabulate(rows, (i) => shuffled(i, rows) % distinct);
  const values = tabulate(ids.length, (i) => scramble(~i) >>> 16);
  const sums = new Uint32Array(distinct);
  ids.forEach((id, i) => (sums[id] += values[i]));
  const found = new Uint8Array(distinct).fill(1);
  const probe = { keys: tabulate(distinct, scramble), values: sums, found };
  return { keys: ids.map(scramble), values, merge: 'sum', distinct, probe };
}

export const python: Suite = (device, bits = 24) => {
  if (device.kind !== 'cpu') return { notes: [], rows: [] };
  const items = countOf(bits);
  const threads = device.threads ?? 1;
  const random: Workload = { dataset: () => randomPairs(bits), dtype: 'uint32', threads };
  const typeScript = { ...slabHash(device, 'host'), name: 'TypeScript' };

  const sumRow = (name: string, dtype: Workload['dtype']): Row => {
    const summed: Workload = { dataset: () => rowsToSum(bits), dtype, threads };
    return {
      name,
      items,
      ours: inPython('SlabHash', 'slabhash-sum', summed),
      peers: [
        { ...inPython('pandas groupby', 'pandas-sum', summed), atLeast: 2 },
        inPython('Polars, in memory', 'polars-sum', summed),
        inPython('Polars, streaming', 'polars-streaming-sum', summed),
      ],
    };
  };

  return {
    bits,
    notes: [
      `SlabHash from Python, over 2^${bits} random u32 pairs in NumPy arrays, with no capacity hint.`,
      "get_indexer's hash table is built beforehand, and it gives positions, not values.",
      `sum by key: ${ROWS_PER_KEY} rows a key. Ours is create, insert and entries; the peers' frames`,
      `exist already, and pandas has sort=False. pandas uses one thread, the others ${threads}.`,
    ],
    rows: [
      {
        name: 'insert',
        items,
        ours: inPython('SlabHash', 'slabhash-insert', random),
        peers: [{ ...inserting(typeScript, random.dataset), atLeast: 0.9 }],
      },
      {
        name: 'find',
        items,
        ours: inPython('SlabHash', 'slabhash-find', random),
        peers: [
          { ...finding(typeScript, random.dataset), atLeast: 0.9 },
          { ...inPython('pandas get_indexer', 'pandas-find', random), atLeast: 3 },
        ],
      },
      sumRow('sum by key', 'uint32'),
      sumRow('sum by key, int64', 'int64'),
    ],
  };
};
