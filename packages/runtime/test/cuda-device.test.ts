import {
  ArgumentError,
  CompileError,
  DeviceError,
  DeviceLimitError,
  DisposedError,
  openDevice,
  OutOfMemoryError,
} from '@warpsmith/runtime';
import { CallQueue } from '@warpsmith/runtime/structure';
import { describe, expect, test } from 'vitest';
import { addModule, hasCudaTools, useMock } from './support/cuda.js';
import { expectRejection } from './support/index.js';

// The mock has 8 MiB, so the pool keeps 1 MiB.
const MiB = 2 ** 20;

describe.runIf(hasCudaTools)('on a mock driver', () => {
  const { mock } = useMock();

  async function start(shape = {}) {
    const driver = mock();
    const { device, backend } = await driver.open();
    const program = await backend.load(addModule(shape));
    const add = (memory, count, amount, cooperative = false) =>
      program.launch('add', count, [memory], [amount], cooperative);
    driver.calls();
    return { ...driver, device, backend, add };
  }

  describe('launches', () => {
    test('pass the count, buffers and scalars, and choose the entry point', async () => {
      const { backend, add, calls } = await start({ cooperative: true });
      const memory = await backend.allocate(16);
      await backend.writeWords(memory, 1, [10]);
      await Promise.all([add(memory, 3, 5), add(memory, 1, 1, true), add(memory, 1, 1)]);
      expect(await backend.readWords(memory, 0, 4)).toEqual([7, 15, 5, 0]);
      expect(calls(/^function/)).toEqual(['function ws_add', 'function ws_add_cooperative']);
    });

    test('size the grid without wrapping', async () => {
      const { backend, add, calls } = await start();
      const memory = await backend.allocate(0);
      for (const count of [0, 64, 65, 2 ** 30 + 1, 2 ** 32 - 1]) await add(memory, count, 0);
      const grids = [1, 2, 2 ** 24 + 1, 2 ** 26];
      expect(calls(/^launch/)).toEqual(grids.map((groups) => `launch ${groups}x64`));
    });

    test.for([
      [{ itemsPerGroup: 1 }, "2147483648 blocks, over this device's limit of 2147483647"],
      [{ groupSize: 2048 }, '2048 threads a block'],
    ])('refuse %j', async ([shape, message]) => {
      const { backend, add } = await start(shape);
      await expectRejection(add(await backend.allocate(4), 2 ** 31, 0), DeviceLimitError, message);
    });

    test('leave the event loop free while the GPU works', async () => {
      const { backend, set } = await start();
      const memory = await backend.allocate(4);
      set({ MOCK_WAIT_MS: 200 });
      const turn = new Promise((resolve) => setImmediate(resolve, 'the event loop'));
      const read = backend.readWords(memory, 0, 1);
      expect(await Promise.race([read, turn])).toBe('the event loop');
      await read;
    });
  });

  describe('errors', () => {
    test.for([
      ['launch', 2, OutOfMemoryError, 'Launching ws_add failed with MOCK_2 (mock text).'],
      ['launch', 701, DeviceLimitError, 'MOCK_701'],
      ['launch', 1, DeviceError, 'MOCK_1'],
      ['launch', 12345, DeviceError, 'CUDA error 12345'],
      ['function', 500, CompileError, 'Finding the kernel ws_add'],
      ['download', 400, DeviceError, 'cuMemcpyDtoHAsync'],
      ['load', 222, CompileError, 'cuModuleLoadData failed with MOCK_222'],
      ['compile', 6, CompileError, /MOCK_NVRTC_ERROR \(NVRTC 13.4, sm_86\)\.\nmock log$/],
      ['compile', 1, OutOfMemoryError, 'MOCK_NVRTC_ERROR'],
    ])('%s failing with %i is typed, and passes', async ([call, code, errorClass, message]) => {
      const { set, open } = mock({ [`MOCK_FAIL_${call}`]: code });
      const { backend } = await open();
      const run = async () => {
        const memory = await backend.allocate(4);
        await (await backend.load(addModule())).launch('add', 1, [memory], [3], false);
        return backend.readWords(memory, 0, 1);
      };
      await expectRejection(run(), errorClass, message);
      set({ [`MOCK_FAIL_${call}`]: 0 });
      expect(await run()).toEqual([3]);
    });

    test.for([700, 999])('a fault (%i) rejects its call and every later one', async (code) => {
      const { device, backend, add, set } = await start();
      const array = await device.array('u32', 1);
      set({ MOCK_FAIL_sync: code });
      const message = `lost, with its data: MOCK_${code} (mock text). Restart`;
      // The result stays on the device, so no copy would reveal the fault.
      const call = new CallQueue(device, 'Adder').run((call) => {
        const output = call.output('out', 'u32', 1, array);
        return async () => add(await output.memory(), 1, 1);
      });
      await expectRejection(call, DeviceError, message);
      set({ MOCK_FAIL_sync: 0 });
      await expectRejection(array.read(), DeviceError, message);
      await expectRejection(device.array('u8', 0), DeviceError, message);
      expect(backend.lost).toBe(true);
    });
  });

  describe('memory', () => {
    test('is reused in stream order, and zeroed', async () => {
      const { backend, add, calls } = await start();
      const first = await backend.allocate(1000);
      await add(first, 250, 9);
      first.free();
      const second = await backend.allocate(900);
      await backend.allocate(100);
      expect(calls(/^(alloc|free|sync)/)).toEqual(['alloc 1000', 'alloc 100']);
      expect(await backend.readWords(second, 0, 225)).toEqual(Array(225).fill(0));
    });

    test('goes back to the driver beyond a bound, and all of it on close', async () => {
      const { device, backend, calls } = await start();
      const sizes = [400_000, 400_001, 400_002, 2 * MiB];
      for (const memory of await Promise.all(sizes.map((n) => backend.allocate(n)))) memory.free();
      // Any call that waits for the queue; it does not itself free anything.
      await backend.clear(await backend.allocate(0));
      expect(calls(/^free/)).toEqual(['free 400000', `free ${2 * MiB}`]);
      await device.close();
      expect(calls(/^free|^unload/)).toEqual(['free 400001', 'free 400002', 'unload']);
    });

    test('is taken from the pool when the device is full', async () => {
      const { backend, calls } = await start();
      (await backend.allocate(MiB)).free();
      calls();
      await backend.allocate(8 * MiB);
      const attempt = `alloc ${8 * MiB}`;
      expect(calls(/^(alloc|free)/)).toEqual([attempt, `free ${MiB}`, attempt]);
      const error = await expectRejection(backend.allocate(4), OutOfMemoryError, '4 bytes on Mock');
      expect(error.requested).toBe(4);
    });

    test('keeps its prefix and zeroes the rest through resizes', async () => {
      const { backend, add } = await start();
      const memory = await backend.allocate(0);
      let model = [];
      for (const words of [100, 90, 100, 300, 10, 0, 5]) {
        await backend.resize(memory, 4 * words);
        model = Array.from({ length: words }, (_, i) => model[i] ?? 0);
        expect(await backend.readWords(memory, 0, words)).toEqual(model);
        await add(memory, words, 1);
        model = model.map((word) => word + 1);
      }
    });

    test('survives a failed growth, and shrinks on a full device', async () => {
      const { backend, set } = await start();
      const memory = await backend.allocate(400);
      await backend.writeWords(memory, 0, [1, 2, 3]);
      set({ MOCK_FAIL_copy: 1 });
      await expectRejection(backend.resize(memory, 4000), DeviceError, 'cuMemcpyDtoDAsync');
      set({ MOCK_FAIL_copy: 0, MOCK_FAIL_alloc: 2 });
      await expectRejection(backend.resize(memory, 8000), OutOfMemoryError, '8000 bytes');
      expect(memory.bytes).toBe(400);
      await backend.resize(memory, 8);
      set({ MOCK_FAIL_alloc: 0 });
      await backend.resize(memory, 400);
      expect(await backend.readWords(memory, 0, 3)).toEqual([1, 2, 0]);
    });
  });

  describe('device pointers', () => {
    test('are wrapped with no copy, and left alone on dispose', async () => {
      const { device } = await start();
      const owner = await device.upload(Uint32Array.of(1, 2, 3, 4));
      const view = device.wrap(owner.devicePointer + 4n, 'u32', 2);
      expect(view.devicePointer).toBe(owner.devicePointer + 4n);
      await view.write([8, 9]);
      view.dispose();
      expect(await owner.read()).toEqual(Uint32Array.of(1, 8, 9, 4));
      expect(() => view.devicePointer).toThrow(DisposedError);
      expect(await device.wrap(0n, 'u8', 0).read()).toHaveLength(0);
    });

    test('that were given out are freed after every stream, and never reused', async () => {
      const { device, calls } = await start();
      const array = await device.array('u8', 64);
      expect(array.devicePointer).toBeGreaterThan(0n);
      array.dispose();
      await new Promise(setImmediate);
      await device.array('u8', 64);
      const expected = ['alloc 64', 'syncContext', 'free 64', 'alloc 64'];
      expect(calls(/^(alloc|free|syncContext)/)).toEqual(expected);
    });

    test('are checked', async () => {
      const { device, open, set } = await start();
      const pointer = (await device.array('u32', 4)).devicePointer;
      const refuses = (on, args, message) => {
        expect(() => on.wrap(...args)).toThrow(ArgumentError);
        expect(() => on.wrap(...args)).toThrow(message);
      };
      refuses(device, [4096n, 'u32', 1], 'The pointer 0x1000 is not CUDA device memory.');
      refuses(device, [pointer + 4n, 'u32', 4], 'has 12 bytes left in its allocation, not 16');
      refuses(device, [pointer + 4n, 'u64', 1], 'a multiple of 8');
      refuses(device, [pointer, 'u32'], 'length must be an integer');
      for (const wrong of [4096, 0n, -4n, pointer + 2n ** 64n]) {
        refuses(device, [wrong, 'u32', 1], 'must be a bigint from 1');
      }
      refuses((await open({ index: 1 })).device, [pointer, 'u32', 1], 'on CUDA device 0, not 1');
      const cpu = await openDevice('cpu');
      refuses(cpu, [pointer, 'u32', 1], 'needs CUDA, but the device is cpu');
      expect((await cpu.array('u8', 1)).devicePointer).toBeUndefined();
      set({ MOCK_MEMORY_TYPE: 1 });
      refuses(device, [pointer, 'u32', 1], 'not CUDA device memory');
    });

    test('may not overlap an output', async () => {
      const { device } = await start();
      const owner = await device.array('u32', 4);
      const half = (at) => device.wrap(owner.devicePointer + 4n * at, 'u32', 2);
      const run = (input, out) =>
        new CallQueue(device, 'Pair').run((call) => {
          call.input('keys', 'u32', input);
          call.output('out', 'u32', 2, out);
          return async () => 'ran';
        });
      expect(await run(half(0n), half(2n))).toBe('ran');
      await expectRejection(run(half(0n), half(1n)), ArgumentError, 'must not overlap');
      await expectRejection(run(owner, half(2n)), ArgumentError, 'must not overlap');
    });
  });
});
