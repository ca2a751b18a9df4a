import { harness } from '@warpsmith/cuda-harness';
import { expect } from 'vitest';
import { codes, ok, openCuda, program, range, test } from './driver.js';

/** A body over `u32* data`, and its transactions and atomics in two blocks of 64 threads. */
const traffic = [
  ['sum = data[ID];', 4, 0],
  ['sum = data[ID + 1];', 8, 0],
  ['sum = data[0];', 4, 0],
  ['sum = data[32 * ID];', 128, 0],
  ['sum = data[ID] + ((volatile u32*)data)[ID ^ 1];', 8, 0],
  ['data[2 * ID] = 1;', 8, 0],
  ['const uint4 v = ((uint4*)data)[ID]; sum = v.x + v.y + v.z + v.w;', 16, 0],
  ['const uint4 v = ((uint4*)data)[8 * ID]; sum = v.x + v.y + v.z + v.w;', 128, 0],
  ['for (u32 i = 0; i < 3; i++) sum += data[(LANE + i) % 32];', 12, 0],
  ['for (u32 i = 0; i < LANE; i++) sum += data[i];', 4 * 31, 0],
  ['if (LANE % 2) sum = data[ID]; else data[ID] = 0;', 8, 0],
  ['atomicAdd(data, 1);', 4, 128],
  ['if (LANE < 2) atomicOr(data + 32 * LANE, 1);', 8, 8],
  ['__shared__ u32 local[64]; sum = atomicAdd(local + threadIdx.x, 1);', 0, 0],
].map(([body, transactions, atomics], i) => ({ name: `k${i}`, body, transactions, atomics }));

const source = program(`
  ${traffic
    .map(
      ({ name, body }) =>
        `KERNEL ${name}(u32* data, u32* out) { u32 sum = 0; ${body} out[ID] = sum; }`,
    )
    .join('\n')}
  KERNEL tickets(u32* counter, u32* out) { out[ID] = atomicAdd(counter, 1); }
  KERNEL racy(volatile u32* counter) { *counter = *counter + 1; }
  KERNEL plainly_racy(u32* counter) { *counter = *counter + 1; }
  KERNEL handshake(volatile u32* turn) {
    while (*turn != ID) {}
    *turn = ID + 1;
  }
  KERNEL swap(u32* cells, u32* out) { out[ID] = atomicCAS(cells + ID, 5, 6); }`);

test.for(traffic)('counts the traffic of $body', ({ name, transactions, atomics }) => {
  const cuda = openCuda();
  const [launch, data, out] = [cuda.load(source), cuda.allocate(32 * 128), cuda.allocate(128)];
  for (let seed = 0; seed < 4; seed++) {
    cuda.reset({ seed, countTraffic: true });
    ok(launch(name, 2, 64, data, out));
    ok(cuda.api.cuStreamSynchronize(0));
    expect(cuda.counters().kernels).toEqual({
      [name]: {
        launches: 1,
        transactions: transactions + 4,
        atomics,
        parameters: { data: { transactions, atomics }, out: { transactions: 4, atomics: 0 } },
      },
    });
  }
});

test('traffic adds up over launches, and is told apart within one allocation', () => {
  const cuda = openCuda({ countTraffic: true });
  const [launch, both] = [cuda.load(source), cuda.allocate(32 + 64 * 50)];
  for (const blocks of [50, 1]) ok(launch('tickets', blocks, 64, both, both + 128n));
  ok(cuda.api.cuStreamSynchronize(0));
  expect(cuda.counters().kernels.tickets).toMatchObject({
    launches: 2,
    parameters: {
      counter: { transactions: 102, atomics: 51 * 64 },
      out: { transactions: 102, atomics: 0 },
    },
  });
});

test('a seed replays, and other seeds interleave warps and blocks differently', () => {
  const cuda = openCuda();
  const launch = cuda.load(source);
  function order(seed) {
    cuda.reset({ seed });
    const [counter, out] = [cuda.upload([0]), cuda.allocate(256)];
    ok(launch('tickets', 4, 64, counter, out));
    return { tickets: cuda.download(out, 256), digest: cuda.counters().interleaving };
  }
  const runs = range(20, order);
  expect(range(20, order)).toEqual(runs);
  expect(new Set(runs.map(({ tickets }) => tickets.join())).size).toBe(20);
  expect(new Set(runs.map(({ digest }) => digest)).size).toBe(20);
  for (const { tickets } of runs) {
    expect(tickets.toSorted((a, b) => a - b)).toEqual(range(256));
    const first = tickets.slice(0, 64);
    expect(Math.max(...first) - Math.min(...first)).toBeGreaterThan(63);
  }
});

test.for(['racy', 'plainly_racy'])('%s increments from two blocks can be lost', (name) => {
  const cuda = openCuda();
  const launch = cuda.load(source);
  const totals = range(300, () => {
    const counter = cuda.upload([0]);
    ok(launch(name, 2, 1, counter));
    return cuda.download(counter, 1)[0];
  });
  expect(new Set(totals)).toEqual(new Set([1, 2]));
});

test('threads that spin on each other all get their turn', () => {
  const cuda = openCuda();
  const turn = cuda.upload([0]);
  ok(cuda.load(source)('handshake', 2, 40, turn));
  expect(cuda.download(turn, 1)).toEqual([80]);
});

test.for([
  [0, 0, 0],
  [0.25, 190, 310],
  [1, 1000, 1000],
])(
  'at rate %f, a spurious CAS failure returns another value and writes nothing',
  ([rate, least, most]) => {
    const cuda = openCuda({ spuriousCasRate: rate });
    const [cells, out] = [cuda.upload(range(1000, () => 5)), cuda.allocate(1000)];
    ok(cuda.load(source)('swap', 10, 100, cells, out));
    const won = cuda.download(out, 1000).map((old) => old === 5);
    expect(cuda.download(cells, 1000)).toEqual(won.map((yes) => (yes ? 6 : 5)));
    const failures = won.filter((yes) => !yes).length;
    expect(cuda.counters().spuriousCasFailures).toBe(failures);
    expect(failures).toBeGreaterThanOrEqual(least);
    expect(failures).toBeLessThanOrEqual(most);
  },
);

test('allocations fail from the nth on, as often as asked', () => {
  const cuda = openCuda();
  const failures = () =>
    range(5, () => cuda.api.cuMemAlloc_v2(new BigUint64Array(1), 10) / codes.outOfMemory);
  cuda.failAllocations(2);
  expect(failures()).toEqual([0, 1, 0, 0, 0]);
  cuda.failAllocations(1, 2);
  expect(failures()).toEqual([1, 1, 0, 0, 0]);
  cuda.failAllocations(4, Infinity);
  expect(failures()).toEqual([0, 0, 0, 1, 1]);
  expect(cuda.counters()).toMatchObject({
    allocations: 15,
    failedAllocations: 5,
    allocatedBytes: 100,
  });
  cuda.reset();
  expect(failures()).toEqual([0, 0, 0, 0, 0]);
});

test('a wrong setting is refused by name', () => {
  expect(() => harness({ width: 12 })).toThrow(/width must be one of/);
  expect(() => harness().reset({ seed: -1 })).toThrow(/seed/);
  expect(() => harness().reset({ stepBudget: 0 })).toThrow(/stepBudget/);
  expect(() => harness().reset({ spuriousCasRate: NaN })).toThrow(/spuriousCasRate/);
  expect(() => harness().failAllocations(0)).toThrow(/nth/);
});
