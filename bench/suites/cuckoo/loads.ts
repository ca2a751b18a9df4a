/** How full each preset can be, and what memory it then takes. */
import { CuckooHash, type CuckooHashOptions, type CuckooStats } from '@warpsmith/cuckoo';
import type { Device } from '@warpsmith/runtime';
import { checkArray, checkEqual } from '../../harness/check.js';
import { scramble, tabulate } from '../../harness/random.js';
import { countOf } from '../../harness/size.js';
import type { Check, Finding } from '../../harness/suite.js';

const SEEDS = 20;
const MOST_BYTES = 9;
const COMPACT_SHARE = 0.55;

/** Fills a table of at least `capacity` to its `maxLoad`, and finds every key again. */
async function filled(
  options: CuckooHashOptions & { maxLoad: number; seed: number },
  keysOf: (ids: Uint32Array) => Uint32Array | BigUint64Array,
): Promise<CuckooStats & { grew: boolean }> {
  using map = (await CuckooHash.create(options)) as CuckooHash<'u32' | 'u64', 'u32'>;
  const empty = await map.stats();
  const ids = tabulate(
    Math.floor(empty.slots * options.maxLoad),
    (i) => i + options.seed * 2 ** 26,
  );
  const keys = keysOf(ids);
  const values = options.value === 'none' ? undefined : ids;
  await map.insert(keys, values!);
  const found = await map.find(keys);
  checkArray('found', found.found, new Uint8Array(ids.length).fill(1));
  if (values) checkArray('values', found.values, values);
  const stats = await map.stats();
  checkEqual('size', stats.size, ids.length);
  return { ...stats, grew: stats.bytes > empty.bytes };
}

/** The sizes cover one doubling, and so each stage of a table that splits. */
function holds(
  device: Device,
  preset: CuckooHashOptions['preset'],
  maxLoad: number,
  bits: number,
): Check {
  return {
    name: `${preset} at load ${maxLoad}`,
    async run() {
      const runs = [];
      for (let seed = 0; seed < SEEDS; seed++) {
        const capacity = Math.floor(countOf(bits) * maxLoad * (1 + seed / SEEDS));
        runs.push(
          await filled({ device, preset, maxLoad, capacity, seed }, (ids) => ids.map(scramble)),
        );
      }
      const held = runs.filter(({ grew }) => !grew).length;
      const stashed = Math.max(...runs.map((run) => run.stashed / run.size));
      const bytes = Math.max(...runs.map((run) => run.bytes / run.size));
      return [
        {
          claim: `${this.name}: no growth and no key lost in ${SEEDS} seeds`,
          actual: `${held}; at most ${(100 * stashed).toFixed(3)}% stashed`,
          met: held === SEEDS,
        },
        {
          claim: `${this.name}: ≤ ${MOST_BYTES} B/key`,
          actual: bytes.toFixed(2),
          met: bytes <= MOST_BYTES,
        },
      ];
    },
  };
}

async function compaction(device: Device, bits: number): Promise<Finding[]> {
  const keysOf = (ids: Uint32Array): BigUint64Array =>
    BigUint64Array.from(ids, (id) => (BigInt(scramble(id)) << 5n) | BigInt(scramble(~id) % 32));
  const set = {
    device,
    key: 'u64',
    value: 'none',
    maxLoad: 0.95,
    capacity: countOf(bits),
    seed: 0,
  } as const;
  const [compact, plain] = [
    await filled({ ...set, preset: 'compact', keyBits: 37 }, keysOf),
    await filled(set, keysOf),
  ].map(({ bytes, size }) => bytes / size);
  return [
    {
      claim: `compact set of 37-bit keys at load 0.95: ≤ ${Math.round(100 * COMPACT_SHARE)}% of the uncompacted memory`,
      actual: `${((100 * compact) / plain).toFixed(1)}%: ${compact.toFixed(2)} and ${plain.toFixed(2)} B/key`,
      met: compact <= COMPACT_SHARE * plain,
    },
  ];
}

export function loadChecks(device: Device, bits: number): Check[] {
  return [
    ...(['bucketed', 'hive', 'dycuckoo', 'compact'] as const).map((preset) =>
      holds(device, preset, 0.95, bits),
    ),
    holds(device, 'bucketed', 0.98, bits),
    { name: 'compact set at load 0.95', run: () => compaction(device, bits) },
  ];
}
