import { describeDevices, exhaustive, runMixed, scramble, sequence } from '@warpsmith/conformance';
import { BTree } from '@warpsmith/btree';
import { harness } from '@warpsmith/cuda-harness';
import { expect, test } from 'vitest';
import { generateModule } from '@warpsmith/codegen/on-demand';
import { catalogKey } from '@warpsmith/runtime/structure';
import { treeModule } from '../dist/driver/plan.js';
import { checkedBTree } from './subjects.js';

const ALL_SCHEDULES = 1000;
const SCHEDULES = exhaustive ? ALL_SCHEDULES : 250;
const spec = { key: 'u32', value: 'u32', fanout: 4, lanes: 32, workgroupSize: 128 };

/** Few enough requests that most finish concurrently, in nodes small enough to split all the time. */
const shapes = [
  { length: 40, spread: 40 },
  { length: 48, spread: 12 },
  { length: 30, spread: 300 },
  { length: 140, spread: 200 },
];

/** The seed decides the batches and the schedule, so this replays. */
async function runSchedule(options, seed) {
  harness().reset({ seed });
  const { length, spread } = shapes[seed % 16 === 0 ? 3 : seed % 3];
  using tree = await checkedBTree.create({ ...spec, ...options });
  await runMixed(tree, [
    { batch: { length, spread, seed }, shares: [1, 5, 1] },
    { batch: { length, spread, seed: ~seed }, shares: [2, 2, 1] },
  ]);
  const { interleaving, kernels } = harness().counters();
  return { interleaving, byPhases: 'ws_decideOps' in kernels, height: (await tree.stats()).height };
}

function planted(from, to) {
  const request = treeModule(spec, 'cuda');
  const { module, revision } = generateModule(request, 'cuda');
  expect(module.source, 'the text to edit').toMatch(from);
  const edited = { ...module, source: module.source.replace(from, to) };
  return { [catalogKey(request, 'cuda', revision)]: async () => ({ default: edited }) };
}

describeDevices(
  (_, device) => {
    test(`each key sees some serial order under ${SCHEDULES} schedules`, async () => {
      const runs = [];
      for (let seed = 0; seed < SCHEDULES; seed++) {
        const run = await runSchedule({ device: device() }, seed).catch((cause) => {
          throw new Error(`Seed ${seed}: ${cause.message}`, { cause });
        });
        runs.push(run);
      }
      expect(new Set(runs.map((run) => run.interleaving)).size).toBe(SCHEDULES);
      expect(runs.filter((run) => run.height >= 3).length).toBeGreaterThan(SCHEDULES / 3);
      expect(runs.filter((run) => !run.byPhases).length).toBeGreaterThan(SCHEDULES / 2);
      expect(await runSchedule({ device: device() }, 5)).toEqual(runs[5]);
    });

    test('a reader that does not check its version again is caught', async () => {
      const kernels = planted(/version \| u32\(isStale\)/, 'version | (0u & u32(isStale))');
      const all = async () => {
        for (let seed = 0; seed < ALL_SCHEDULES; seed++)
          await runSchedule({ device: device(), kernels }, seed);
      };
      await expect(all()).rejects.toThrow(/No serial order|Node \d|illegal-address|entries/);
    });

    test('a small batch costs in proportion to itself, not to the tree', async () => {
      const costs = [];
      for (const size of [1000, 32_000]) {
        using tree = await BTree.create({ device: device(), fill: 1 });
        await tree.insert(sequence(size).map(scramble), sequence(size));
        const batch = sequence(20, size).map(scramble);
        harness().reset({ countTraffic: true });
        await tree.insert(batch, batch);
        await tree.erase(batch);
        const kernels = Object.values(harness().counters().kernels);
        costs.push(kernels.reduce((sum, { transactions }) => sum + transactions, 0));
        harness().reset();
      }
      expect(costs[1]).toBeLessThan(2 * costs[0]);
    });
  },
  ({ name }) => name === 'cuda-harness',
);
