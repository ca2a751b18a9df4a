import { WIDTHS } from '@warpsmith/cuda-harness';
import { expect } from 'vitest';
import { ok, openCuda, program, range, test } from './driver.js';

const bits = (lanes) => lanes.reduce((mask, lane) => mask | (1n << BigInt(lane)), 0n);
const join = (words) =>
  range(words.length / 2, (i) => BigInt(words[2 * i]) | (BigInt(words[2 * i + 1]) << 32n));

/** Each expression, and what lane `l` of a warp of `w` should get from it. */
const collectives = {
  '__ballot_sync(ALL, LANE % 3 == 0)': (l, w) => bits(range(w).filter((i) => i % 3 === 0)),
  'LANE % 2 ? __ballot_sync(ALL / 3 * 2, 1) : __ballot_sync(ALL / 3, LANE == 2)': (l, w) =>
    bits(l % 2 ? range(w).filter((i) => i % 2) : [2]),
  'LANE % 2 ? __shfl_sync(ALL, LANE + 100, 0) : __shfl_sync(ALL, LANE + 200, 1)': (l) =>
    l % 2 ? 200 : 101,
  '__any_sync(ALL, LANE == 3) + 2 * __any_sync(ALL, 0)': () => 1,
  '__all_sync(ALL, LANE != 3) + 2 * __all_sync(ALL, 7)': () => 2,
  '__shfl_sync(ALL, LANE, LANE + 1)': (l, w) => (l + 1) % w,
  '__shfl_sync(ALL, LANE, 5, 4)': (l) => l - (l % 4) + 1,
  '__shfl_sync(ALL, u64(LANE) << 40, 3)': () => 3n << 40n,
  '2 * __shfl_sync(ALL, LANE + 0.5f, 3)': () => 7,
  '__shfl_up_sync(ALL, LANE, 3)': (l) => (l < 3 ? l : l - 3),
  '__shfl_up_sync(ALL, LANE, 1, 4)': (l) => (l % 4 < 1 ? l : l - 1),
  '__shfl_down_sync(ALL, LANE, 3)': (l, w) => (l + 3 < w ? l + 3 : l),
  '__shfl_down_sync(ALL, LANE, 1, 2)': (l) => l | 1,
  '__shfl_xor_sync(ALL, LANE, 3)': (l) => l ^ 3,
  '__shfl_xor_sync(ALL, LANE, 2, 2)': (l) => l & ~2,
  '__match_any_sync(ALL, u64(LANE % 3) << 32)': (l, w) =>
    bits(range(w).filter((i) => i % 3 === l % 3)),
  '__match_all_sync(ALL, 9, &same)': (l, w) => bits(range(w)),
  same: () => 1,
  '__match_all_sync(ALL, LANE / 2, &same)': () => 0,
  '+same': () => 0,
  '__syncthreads_count(LANE == 1)': () => 2,
  '__syncthreads_or(threadIdx.x == 5) + 2 * __syncthreads_or(0)': () => 1,
  '__syncthreads_and(threadIdx.x != 5) + 2 * __syncthreads_and(1)': () => 2,
};

test.for(WIDTHS)('collectives give the documented results at width %i', (width) => {
  const cuda = openCuda({ width });
  const cases = Object.entries(collectives);
  const threads = 3 * 2 * width;
  const lines = cases.map(([code], i) => `out[${i * threads} + ID] = ${code};`);
  const launch = cuda.load(program(`KERNEL all(u64* out) { int same; ${lines.join('\n')} }`));
  const out = cuda.allocate(2 * cases.length * threads);
  for (let seed = 0; seed < 10; seed++) {
    cuda.reset({ seed });
    ok(launch('all', 3, 2 * width, out));
    const results = join(cuda.download(out, 2 * cases.length * threads));
    cases.forEach(([code, expected], i) =>
      expect(results.slice(i * threads, (i + 1) * threads), code).toEqual(
        range(threads, (id) => BigInt(expected(id % width, width))),
      ),
    );
  }
});

const source = program(`
  KERNEL survivors(u32* out) {
    if (LANE % 2) return;
    out[ID / 2] = __ballot_sync(ALL, 1);
  }
  KERNEL active(u32* out) {
    if (LANE < 8) out[ID] = __activemask();
    else out[ID] = __activemask();
  }
  KERNEL indices(u32* out) {
    const u32 block = (blockIdx.z * gridDim.y + blockIdx.y) * gridDim.x + blockIdx.x;
    const u32 thread = (threadIdx.z * blockDim.y + threadIdx.y) * blockDim.x + threadIdx.x;
    atomicAdd(out + block * 24 + thread, 1 + __shfl_sync(ALL, threadIdx.z, 23));
  }
  KERNEL reverse(u32* out, u32* before) {
    __shared__ u32 low[64], high[64];
    before[ID] = low[threadIdx.x];
    low[threadIdx.x] = ID;
    high[threadIdx.x] = 1000 * blockIdx.x;
    __syncthreads();
    out[ID] = low[63 - threadIdx.x] + high[0];
  }
  KERNEL atomics(u32* u, int* i, u64* w, float* f) {
    atomicAdd(u, ID); atomicSub(u + 1, 2); atomicMin(u + 2, ID - 5); atomicMax(u + 3, ID - 5);
    atomicAnd(u + 4, ~(1u << ID % 8)); atomicOr(u + 5, 1u << ID % 8); atomicXor(u + 6, ID + 1);
    atomicInc(u + 7, 6); atomicDec(u + 8, 6); atomicAdd(u + 10, atomicExch(u + 9, 1u));
    for (u32 seen = 0, old; (old = atomicCAS(u + 11, seen, seen + 1)) != seen;) seen = old;
    atomicMin(i, int(ID) - 5); atomicMax(i + 1, int(ID) - 5);
    atomicAdd(w, 1ull << 31); atomicMax(w + 1, u64(ID) << 33);
    atomicMin(reinterpret_cast<long long*>(w + 2), -(long long)ID);
    atomicCAS(w + 3, 0ull, 5ull << 32);
    atomicAdd(f, 0.5f);
  }
  struct View { u32 length; u32* words; };
  __device__ const u32 primes[] = {2, 3, 5, 7};
  KERNEL mixed(unsigned char small, View view, float scale, u64 big, const u32*) {
    if (ID < view.length) view.words[ID] = primes[ID] * small * scale + (big >> 32);
  }`);

test('a collective does not wait for lanes that have exited, or that the block lacks', () => {
  const cuda = openCuda();
  const out = cuda.allocate(20);
  ok(cuda.load(source)('survivors', 1, 40, out));
  expect(cuda.download(out, 20)).toEqual(range(20, (i) => (i < 16 ? 0x55555555 : 0x55)));
});

test('__activemask names lanes of the same branch that agree on it', () => {
  const cuda = openCuda();
  const out = cuda.allocate(32);
  const launch = cuda.load(source);
  const seen = new Set();
  for (let run = 0; run < 30; run++) {
    ok(launch('active', 1, 32, out));
    const masks = cuda.download(out, 32);
    masks.forEach((mask, lane) => {
      expect(BigInt(mask)).toBe(bits(range(32).filter((other) => masks[other] === mask)));
      expect(mask & (lane < 8 ? ~0xff : 0xff)).toBe(0);
      seen.add(mask);
    });
  }
  expect(seen).toContain(0xffffff00);
});

test('each thread of a three-dimensional launch runs once', () => {
  const cuda = openCuda();
  const out = cuda.upload(range(30 * 24, () => 0));
  ok(cuda.load(source)('indices', [5, 3, 2], [2, 3, 4], out));
  expect(cuda.download(out, 30 * 24)).toEqual(range(30 * 24, () => 4));
});

test('each block has its own shared memory, which starts as garbage', () => {
  const cuda = openCuda();
  const length = 20 * 64;
  const [out, before] = [cuda.allocate(length), cuda.allocate(length)];
  ok(cuda.load(source)('reverse', 20, 64, out, before));
  expect(cuda.download(out, length)).toEqual(range(length, (id) => (id ^ 63) + 1000 * (id >> 6)));
  expect(cuda.download(before, length).filter((word) => word < length)).toEqual([]);
});

test('atomics of each type lose no update', () => {
  const cuda = openCuda();
  const u = cuda.upload([0, 500, 9, 0, 0xfff, 0x100, 0, 0, 0, 0, 0, 0]);
  const [i, w, f] = [2, 8, 1].map((length) => cuda.upload(range(length, () => 0)));
  ok(cuda.load(source)('atomics', 2, 50, u, i, w, f));
  const expected = [4950, 300, 0, 2 ** 32 - 1, 0xf00, 0x1ff, 100, 100 % 7, 5, 1, 99, 100];
  expect(cuda.download(u, 12)).toEqual(expected);
  expect(cuda.download(i, 2)).toEqual([-5 >>> 0, 94]);
  expect(join(cuda.download(w, 8))).toEqual([100n << 31n, 99n << 33n, 2n ** 64n - 99n, 5n << 32n]);
  expect(new Float32Array(Uint32Array.from(cuda.download(f, 1)).buffer)[0]).toBe(50);
});

test('parameters of each size arrive, and so do pointers within a structure', () => {
  const cuda = openCuda();
  const out = cuda.upload([0, 0, 0, 0, 0]);
  const view = BigUint64Array.of(3n, out + 4n);
  ok(cuda.load(source)('mixed', 1, 8, Uint8Array.of(4), view, Float32Array.of(2.5), 1n << 32n, 0));
  expect(cuda.download(out, 5)).toEqual([0, 21, 31, 51, 0]);
});
