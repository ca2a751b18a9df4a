// Calls the harness as any CUDA program would, with nothing of Warpsmith's between.
import { existsSync } from 'node:fs';
import { harness, libraryPath } from '@warpsmith/cuda-harness';
import koffi from 'koffi';
import { expect, onTestFinished, test as always } from 'vitest';

export const test = always.runIf(process.env.CI || existsSync(libraryPath(32)));

/** `h` is a handle, a size or a device address, `i` an int, and `p` a host pointer. */
const signatures = {
  cuInit: 'i',
  cuDeviceGetName: 'pii',
  cuDevicePrimaryCtxRetain: 'pi',
  cuDevicePrimaryCtxRelease_v2: 'i',
  cuCtxPushCurrent_v2: 'h',
  cuCtxPopCurrent_v2: 'p',
  cuCtxSynchronize: '',
  cuStreamCreate: 'pi',
  cuStreamDestroy_v2: 'h',
  cuStreamSynchronize: 'h',
  cuStreamWaitEvent: 'hhi',
  cuEventCreate: 'pi',
  cuEventRecord: 'hh',
  cuMemAlloc_v2: 'ph',
  cuMemFree_v2: 'h',
  cuMemsetD8Async: 'hihh',
  cuMemcpyHtoDAsync_v2: 'hphh',
  cuMemcpyDtoHAsync_v2: 'phhh',
  cuMemcpyDtoDAsync_v2: 'hhhh',
  cuModuleLoadData: 'pp',
  cuModuleUnload: 'h',
  cuModuleGetFunction: 'php',
  cuLaunchKernel: 'hiiiiiiihpp',
  nvrtcCreateProgram: 'pppipp',
  nvrtcCompileProgram: 'hip',
  nvrtcGetProgramLogSize: 'hp',
  nvrtcGetProgramLog: 'hp',
  nvrtcGetCUBINSize: 'hp',
  nvrtcGetCUBIN: 'hp',
};
const types = { h: 'uint64_t', i: 'uint32_t', p: 'void*' };

export const codes = {
  invalidValue: 1,
  outOfMemory: 2,
  invalidImage: 200,
  invalidContext: 201,
  noBinary: 209,
  invalidHandle: 400,
  notFound: 500,
  illegalAddress: 700,
};

const text = (string) => Buffer.from(`${string}\0`);
const addresses = (buffers) => BigUint64Array.from(buffers, (buffer) => koffi.address(buffer));
const triple = (size) => [...[size].flat(), 1, 1].slice(0, 3);
export const ok = (result) => expect(result).toBe(0);
export const range = (length, item = (i) => i) => Array.from({ length }, (_, i) => item(i));

/** A fresh context that is current until the test ends. */
export function openCuda({ width = 32, ...settings } = {}) {
  const controls = harness({ width });
  const library = koffi.load(controls.driver);
  const api = Object.fromEntries(
    Object.entries(signatures).map(([name, letters]) => {
      const parameters = [...letters].map((letter) => types[letter]);
      return [name, library.func(name, 'int', parameters)];
    }),
  );

  /** Calls a function whose first parameter receives a handle. */
  function make(name, ...rest) {
    const out = new BigUint64Array(1);
    ok(api[name](out, ...rest));
    return out[0];
  }

  function programText(program, what) {
    const size = new BigUint64Array(1);
    ok(api[`nvrtcGet${what}Size`](program, size));
    const bytes = Buffer.alloc(Number(size[0]));
    ok(api[`nvrtcGet${what}`](program, bytes));
    return bytes;
  }

  function compile(source, options = ['--gpu-architecture=sm_80']) {
    const program = make('nvrtcCreateProgram', text(source), text('test.cu'), 0, null, null);
    const words = options.map(text);
    if (api.nvrtcCompileProgram(program, words.length, addresses(words)) !== 0) {
      throw new Error(String(programText(program, 'ProgramLog')));
    }
    return programText(program, 'CUBIN');
  }

  const allocate = (words) => make('cuMemAlloc_v2', 4 * words);

  function upload(words) {
    const address = allocate(words.length);
    ok(api.cuMemcpyHtoDAsync_v2(address, Uint32Array.from(words), 4 * words.length, 0));
    return address;
  }

  function download(address, length) {
    const words = new Uint32Array(length);
    ok(api.cuMemcpyDtoHAsync_v2(words, address, 4 * length, 0));
    ok(api.cuStreamSynchronize(0));
    return [...words];
  }

  /** Returns a function that launches a kernel of this source, and gives the driver's result. */
  function load(source, options) {
    const module = make('cuModuleLoadData', compile(source, options));
    return (name, grid, block, ...values) => {
      const kernel = make('cuModuleGetFunction', module, text(name));
      const cells = values.map((value) => {
        const cell = ArrayBuffer.isView(value) ? value : BigUint64Array.of(BigInt(value));
        return Buffer.from(cell.buffer);
      });
      const sizes = [...triple(grid), ...triple(block)];
      return api.cuLaunchKernel(kernel, ...sizes, 0, 0, addresses(cells), null);
    };
  }

  ok(api.cuInit(0));
  const context = make('cuDevicePrimaryCtxRetain', 0);
  ok(api.cuCtxPushCurrent_v2(context));
  controls.reset(settings);
  onTestFinished(() => {
    ok(api.cuCtxPopCurrent_v2(null));
    ok(api.cuDevicePrimaryCtxRelease_v2(0));
  });
  return { ...controls, api, context, make, text, compile, load, allocate, upload, download };
}

/** CUDA text in which `KERNEL name(…)` declares an entry point. */
export const program = (body) => `
  #define KERNEL extern "C" __global__ void
  using u32 = unsigned;
  using u64 = unsigned long long;
  constexpr u64 ALL = ~0ull >> (64 - warpSize);
  #define LANE (threadIdx.x % warpSize)
  #define ID (blockIdx.x * blockDim.x + threadIdx.x)
  ${body}`;
