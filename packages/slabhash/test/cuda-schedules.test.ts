import { describeDevices, runMixed } from '@warpsmith/conformance';
import { harness } from '@warpsmith/cuda-harness';
import { kernels as borrowed } from '@warpsmith/multisplit/catalog';
import { openDevice } from '@warpsmith/runtime';
import { SlabHash } from '@warpsmith/slabhash';
import { describe, expect, test } from 'vitest';
import { kernels as shipped } from '../dist/generated/catalog.js';

const SEEDS_EACH = 256;

/** Two or three blocks of requests. Most shapes overfill their buckets; the last makes a long scan. */
const shapes = [
  { bucketCount: 1, length: 140, spread: 20 },
  { bucketCount: 2, length: 160, spread: 40 },
  { bucketCount: 1, length: 270, spread: 3 },
  { bucketCount: 96, length: 160, spread: 60 },
];

/** The seed decides the batches and the schedule, so this replays. */
async function runSchedule(options, seed) {
  harness().reset({ seed });
  const { bucketCount, length, spread } = shapes[seed % shapes.length];
  using table = await SlabHash.create({ ...options, bucketCount, growBuckets: false });
  await runMixed(table, [
    { batch: { length, spread, seed }, shares: [1, 3, 1] },
    { batch: { length, spread, seed: ~seed }, shares: [2, 2, 1] },
  ]);
  const { interleaving } = harness().counters();
  return { interleaving, chained: (await table.stats()).longestChain > 1 };
}

/** Runs a schedule on a device of its own, since a fault loses the device. */
async function failureOf(options, seed) {
  const { driver, nvrtc, reset } = harness();
  reset();
  const device = await openDevice('cuda', { driver, nvrtc });
  try {
    await runSchedule({ ...options, device }, seed);
    return undefined;
  } catch (error) {
    return error.message;
  } finally {
    reset();
    await device.close();
  }
}

/** The shipped CUDA kernels, with each `from` of one family of modules replaced. */
function planted({ module: family, from, to }) {
  const entries = Object.entries({ ...borrowed, ...shipped }).filter(([key]) =>
    key.startsWith(`cuda/${family}`),
  );
  expect(entries, 'the modules to edit').not.toEqual([]);
  const edit = (load) => async () => {
    const { default: module } = await load();
    const source = module.source.replace(from, to);
    expect(module.source, 'the text to edit').toMatch(from);
    return { default: { ...module, source } };
  };
  return Object.fromEntries(entries.map(([key, load]) => [key, edit(load)]));
}

const wrongResult = /No serial order|size: expected|number of entries|entries of key/;

const faults = [
  {
    name: 'a plain store for a CAS',
    module: 'slabhash-table',
    from: /return ::atomicCAS\(p, expected, desired\) == expected;/,
    to: 'if (atomicLoad(p) != expected) return false; *p = desired; return true;',
    caught: wrongResult,
  },
  {
    // Right for one request at a time. But the link ends as it began, so a racing insert of the
    // same key cannot tell that it has been added.
    name: 'a tombstone reused too early',
    module: 'slabhash-table',
    from: /bool stepInsert\(Update& update, Seen seen,[^{]*\{/,
    to: `$&
      u32* slab = slabs + update.bucket * SLAB_WORDS;
      if (seen.hit == 0u && seen.link < FILLING &&
          ws::compareExchange(slab + LINK, seen.link, seen.link + FILLING)) {
        const u32 dead = ~ws::atomicLoad(slab + LIVE) & lowBits(seen.link);
        if (dead != 0u) {
          writeKey(update.bucket, ws::lowestBit(dead), update.key);
          writeValue(update.bucket, ws::lowestBit(dead), value);
          ws::atomicOr(slab + LIVE, dead & -dead);
          ws::atomicAdd(&counters[0], 1u);  // the live entries
        }
        ws::atomicStore(slab + LINK, seen.link);
        if (dead != 0u) return true;
      }`,
    caught: wrongResult,
  },
  {
    name: 'a missing barrier',
    module: 'multisplit-prefix',
    from: /ws::barrier\(\);(\s*sums\[lane\] = total;)/g,
    to: '$1',
    caught: /entries of key|illegal-address in ws_gatherEntries/,
  },
  {
    name: 'a mask that lacks a lane',
    module: 'slabhash-table',
    from: /__ballot_sync\(members\(\),/,
    to: '__ballot_sync(members() >> 1,',
    caught: /wrong-mask in ws_\w+_cooperative.*leaves out its caller, lane 31/,
  },
  {
    name: 'a mask that assumes convergence',
    module: 'slabhash-table',
    from: /__shfl_sync\(members\(\),/,
    to: '__shfl_sync(__activemask(),',
    caught: /wrong-mask in ws_\w+_cooperative.*__shfl_sync/,
  },
  {
    name: 'a 64-bit value stored in halves',
    module: 'slabhash-table',
    from: /\*reinterpret_cast<volatile u64\*>\(p\) = pair;/,
    to: 'atomicStore(p, u32(pair)); atomicStore(p + 1, u32(pair >> 32));',
    options: { value: 'u64', key: 'u64' },
    caught: /which it never held|cannot be the last write/,
  },
];

describeDevices(
  (_, device) => {
    describe.for(['thread', 'cooperative'])('%s', (schedule) => {
      test.for(['u32', 'u64'])(
        `hot %s keys see some serial order under ${SEEDS_EACH} schedules`,
        async (type) => {
          const options = { key: type, value: type, schedule, device: device() };
          const runs = [];
          for (let seed = 0; seed < SEEDS_EACH; seed++) {
            const run = await runSchedule(options, seed).catch((cause) => {
              throw new Error(`Seed ${seed}: ${cause.message}`, { cause });
            });
            runs.push(run);
          }
          expect(new Set(runs.map((run) => run.interleaving)).size).toBe(SEEDS_EACH);
          expect(runs.filter((run) => run.chained).length).toBeGreaterThan(SEEDS_EACH / 3);
          expect(await runSchedule(options, 5)).toEqual(runs[5]);
        },
      );
    });

    test.for(faults)('catches $name, and its seed replays', async (fault) => {
      const options = { ...fault.options, kernels: planted(fault) };
      const unchanged = { ...fault.options, kernels: planted({ ...fault, to: '$&' }) };
      for (let seed = 0; seed < SEEDS_EACH; seed++) {
        const failure = await failureOf(options, seed);
        if (failure === undefined) continue;
        expect(failure).toMatch(fault.caught);
        expect(await failureOf(options, seed)).toBe(failure);
        expect(await failureOf(unchanged, seed)).toBeUndefined();
        return;
      }
      expect.fail(`It passed all ${SEEDS_EACH} schedules`);
    });
  },
  ({ name }) => name === 'cuda-harness',
);
