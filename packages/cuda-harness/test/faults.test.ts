import { spawnSync } from 'node:child_process';
import { libraryPath } from '@warpsmith/cuda-harness';
import { expect } from 'vitest';
import { codes, ok, openCuda, program, test } from './driver.js';

/** A kernel's body over `u32* data` of 64 words, its fault, the message, and the thread at fault. */
const cases = [
  ['data[ID + 1] = 0;', 'illegal-address', /store of 4 bytes at offset 256 of the 256 .* data/, 63],
  ['data[ID] = data[int(ID) - 1];', 'illegal-address', /load of 4 bytes at offset -4 /, 0],
  ['atomicAdd(data + ID + 1, 1);', 'illegal-address', /an atomic .* offset 256/, 63],
  ['if (ID == 9) data[1 << 28] = 0;', 'illegal-address', /far outside/, 9],
  ['if (ID == 9) *(u32*)nullptr = 0;', 'illegal-address', /far outside/, 9],
  [
    'struct Three { u32 a, b, c; }; if (ID == 21) ((Three*)data)[ID] = *(Three*)data;',
    'illegal-address',
    /store of 12 bytes at offset 252/,
    21,
  ],
  [
    '__shared__ u32 a[64], b[64]; a[ID + 1] = 0; b[ID] = 0; data[ID] = a[ID] + b[ID];',
    'illegal-address',
    /offset 256 of a __shared__ variable of 256 bytes/,
    63,
  ],
  [
    '__shared__ u32 a[9000], b[9000]; data[ID] = a[ID] + b[ID];',
    'shared-memory-limit',
    /72000 bytes/,
  ],
  [
    'if (ID == 1) *(volatile u64*)(data + ID) = 0;',
    'misaligned-address',
    /8 bytes at offset 4 /,
    1,
  ],
  [
    'if (ID == 2) { const uint4 v = *(uint4*)(data + ID); data[0] = v.x + v.w; }',
    'misaligned-address',
    /load of 16 bytes at offset 8 /,
    2,
  ],
  ['if (ID < 17) __ballot_sync(0xffff, 1);', 'wrong-mask', /leaves out its caller, lane 16/, 16],
  [
    'if (ID < 16) __shfl_sync(0xffff, 1, ID + 1);',
    'wrong-mask',
    /leaves out its source, lane 16/,
    15,
  ],
  ['if (ID < 16) __shfl_sync(ALL, 1, ID + 1);', 'wrong-mask', /exited lane 16/, 15],
  ['__shfl_sync(ALL, 1, 0, 3);', 'wrong-mask', /width 3/],
  ['if (ID < 2) __syncwarp(ID ? 7 : 3);', 'wrong-mask', /0x[37] waits for lane .* mask 0x[37]/],
  ['if (LANE) __any_sync(ALL, 1); else __all_sync(ALL, 1);', 'wrong-mask', /waits at __a/],
  ['if (ID != 40) __syncthreads();', 'divergent-barrier', /exited/],
  [
    'if (ID < 32) { __syncthreads(); data[ID] = 1; } else { data[ID] = 2; __syncthreads(); }',
    'divergent-barrier',
    /a different one/,
  ],
  ['if (ID == 7) __syncwarp(); __syncthreads();', 'deadlock', /waits at a __syncthreads/, 7],
  ['if (ID == 3) while (*(volatile u32*)data != 0) {}', 'livelock', /100000 steps/, 3],
  ['while (__any_sync(ALL, 1)) {}', 'livelock', /100000 steps/],
  ['if (ID == 33) __trap();', 'trap', /__trap/, 33],
].map(([body, kind, message, thread], i) => ({ name: `k${i}`, body, kind, message, thread }));

const source = program(`
  ${cases.map(({ name, body }) => `KERNEL ${name}(u32* data) { ${body} }`).join('\n')}
  KERNEL fill(u32* data) { data[ID] = 7; }
  extern "C" __global__ void __launch_bounds__(2 * 32) bounded() {}`);

test.for(cases)('$kind: $body', ({ name, kind, message, thread }) => {
  const cuda = openCuda();
  const [launch, data] = [cuda.load(source), cuda.allocate(64)];
  for (let seed = 0; seed < 8; seed++) {
    cuda.reset({ seed, stepBudget: 100_000 });
    ok(launch(name, 1, 64, data));
    expect(cuda.api.cuStreamSynchronize(0)).toBeGreaterThanOrEqual(codes.illegalAddress);
    expect(cuda.fault()).toEqual({
      kind,
      message: expect.stringMatching(message),
      kernel: name,
      block: [0, 0, 0],
      thread: [thread ?? expect.any(Number), 0, 0],
      seed,
      launch: 1,
    });
  }
});

test('a mask may not go beyond a narrow warp', () => {
  const cuda = openCuda({ width: 8 });
  ok(cuda.load(program('KERNEL k() { __syncwarp(0xffffffff); }'))('k', 1, 8));
  cuda.api.cuCtxSynchronize();
  expect(cuda.fault().message).toMatch(/beyond the warp, to lane 8/);
});

test('a fault shows at the next wait, drops later work, and stays until a reset', () => {
  const { api, load, upload, download, fault, reset } = openCuda();
  const [launch, data, later] = [load(source), upload([1, 2, 3, 4]), upload([1])];
  ok(launch('fill', 5, 1, data));
  ok(launch('fill', 1, 1, later));
  expect(fault()).toBeUndefined();
  expect(api.cuStreamSynchronize(0)).toBe(codes.illegalAddress);
  expect(fault()).toMatchObject({ kernel: 'fill', block: [4, 0, 0] });
  expect(api.cuMemAlloc_v2(new BigUint64Array(1), 4)).toBe(codes.illegalAddress);
  reset();
  expect(fault()).toBeUndefined();
  expect(download(later, 1)).toEqual([1]);
});

test('freed memory is refused by copies, and is a fault in a kernel', () => {
  const { api, load, allocate, fault } = openCuda();
  const [launch, data] = [load(source), allocate(4)];
  ok(api.cuMemFree_v2(data));
  allocate(4);
  expect(api.cuMemFree_v2(data)).toBe(codes.invalidValue);
  expect(api.cuMemsetD8Async(data, 0, 4, 0)).toBe(codes.invalidValue);
  ok(launch('fill', 1, 1, data));
  expect(api.cuStreamSynchronize(0)).toBe(codes.illegalAddress);
  expect(fault().message).toMatch(/freed/);
});

test("a launch over CUDA's limits or the kernel's bounds is refused, and harms nothing", () => {
  const { api, load, allocate } = openCuda();
  const [launch, data] = [load(source), allocate(1024)];
  const refused = [
    [0, 1],
    [2 ** 31, 1],
    [[1, 65_536], 1],
    [[1, 1, 65_536], 1],
    [1, 0],
    [1, 1025],
    [1, [33, 32]],
    [1, [1, 1, 65]],
  ];
  for (const [grid, block] of refused) {
    expect(launch('fill', grid, block, data), `${grid} of ${block}`).toBe(codes.invalidValue);
  }
  expect(launch('bounded', 1, 65)).toBe(codes.invalidValue);
  ok(launch('bounded', [1, 65_535], 1));
  ok(launch('bounded', 1, 64));
  ok(launch('fill', 1, 1024, data));
  ok(api.cuStreamSynchronize(0));
});

test('the host crashes if it dereferences device memory', () => {
  const script = `
    const koffi = require('koffi');
    const library = koffi.load(process.argv[1]);
    const out = new BigUint64Array(1);
    library.func('int cuInit(int)')(0);
    library.func('int cuDevicePrimaryCtxRetain(void*, int)')(out, 0);
    library.func('int cuCtxPushCurrent_v2(uint64_t)')(out[0]);
    require('fs').writeSync(1, 'result ' + library.func('int cuMemAlloc_v2(void*, size_t)')(out, 64));
    koffi.load('libc.so.6').func('void* memcpy(void*, uint64_t, size_t)')(out, out[0], 4);`;
  const withoutCore = ['-c', 'ulimit -c 0; exec "$@"', 'sh', process.execPath];
  const { stdout, signal } = spawnSync('sh', [...withoutCore, '-e', script, libraryPath(32)], {
    cwd: import.meta.dirname,
    encoding: 'utf8',
  });
  expect([stdout, signal]).toEqual(['result 0', 'SIGSEGV']);
});
