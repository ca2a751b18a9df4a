import { ArgumentError, DeviceLimitError, DisposedError, openDevice } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { describe, expect, test } from 'vitest';
import { expectRejection, expectSame, kinds, ownDevice } from './support/index.js';
import { moduleFor } from './support/modules.js';

const MiB = 2 ** 20;

describe.for(kinds)('%s', async (kind) => {
  const backend = backendOf(await openDevice(kind));
  const program = await backend.load(moduleFor(backend));

  async function contents(memory) {
    const bytes = new Uint8Array(memory.bytes);
    await backend.read(memory, bytes);
    return bytes;
  }

  test('resize keeps the prefix and zeroes the rest, across every size class', async () => {
    const sizes = [0, 7, 5, 64, 61, 65_530, 65_536, 70_001, 69_999, 70_003, MiB, 2 * MiB];
    sizes.push(9 * MiB + 1, 3 * MiB + 2, 3 * MiB + 99, 20 * MiB, 100_000, 5 * MiB, 3, 0, 12);
    const memory = await backend.allocate(0);
    let model = new Uint8Array(0);
    for (const [step, size] of sizes.entries()) {
      await backend.resize(memory, size);
      const expected = new Uint8Array(size);
      expected.set(model.subarray(0, size));
      expect(Buffer.compare(await contents(memory), expected), `at ${size} bytes`).toBe(0);
      model = new Uint8Array(size).fill(step + 1);
      for (let i = 0; i < size; i += 251) model[i] = (i % 255) + 1;
      await backend.write(memory, model);
    }
    memory.free();
  });

  test('new memory is zero, whatever memory of its size held before', async () => {
    for (const size of [65_536, 100_000, 131_072, 3 * MiB + 5, 4 * MiB]) {
      const used = await backend.allocate(size);
      await backend.write(used, new Uint8Array(size).fill(7));
      // Growing into another size class frees the first block by another path.
      if (size === 100_000) await backend.resize(used, 3 * MiB);
      if (size === 131_072) await backend.resize(used, 70_000);
      used.free();
      const memory = await backend.allocate(size);
      expect(Buffer.compare(await contents(memory), new Uint8Array(size)), `${size}`).toBe(0);
      memory.free();
    }
  });

  test('a size over the limit is refused, and the memory is unchanged', async () => {
    const memory = await backend.allocate(8);
    await backend.writeWords(memory, 0, [5, 2 ** 32 - 1]);
    const requested = backend.maxBufferBytes + 1;
    for (const attempt of [
      () => backend.resize(memory, requested),
      () => backend.allocate(requested),
    ]) {
      const error = await expectRejection(attempt(), DeviceLimitError, backend.maxBufferLimit);
      expect(error).toMatchObject({ limit: backend.maxBufferBytes, requested });
    }
    expect(memory.bytes).toBe(8);
    expect(await backend.readWords(memory, 0, 2)).toEqual([5, 2 ** 32 - 1]);
  });

  test.for([0, 10, 5 * MiB + 1])('clear zeroes %i bytes', async (bytes) => {
    const memory = await backend.allocate(bytes);
    await backend.write(memory, new Uint8Array(bytes).fill(255));
    await backend.clear(memory);
    expectSame(await contents(memory), new Uint8Array(bytes));
  });

  test('un-awaited work keeps its order, and outlives free', async () => {
    const memory = await backend.allocate(4 * 50_000);
    const results = Promise.all([
      program.launch('visit', 50_000, [memory], [], false),
      backend.writeWords(memory, 1, [10]),
      backend.resize(memory, 4 * MiB),
      program.launch('visit', 2, [memory], [], false),
      backend.readWords(memory, 0, 3),
      backend.readWords(memory, 49_999, 2),
    ]);
    memory.free();
    memory.free();
    expect((await results).slice(4)).toEqual([
      [2, 11, 1],
      [1, 0],
    ]);
    await expectRejection(backend.readWords(memory, 0, 1), DisposedError, 'freed');
  });

  test.for([0, 65_535, 65_536, 131_071])('%i workgroups visit each item once', async (count) => {
    const memory = await backend.allocate(4 * (count + 8));
    await program.launch('visit', count, [memory], [], false);
    const visits = new Uint32Array((await contents(memory)).buffer);
    expectSame(visits, new Uint32Array(count + 8).fill(1, 0, count));
  });

  test('scalars keep their bits; unused and empty buffers can be passed', async () => {
    const [empty, output] = [await backend.allocate(0), await backend.allocate(12)];
    const buffers = [output, empty, empty, output];
    await program.launch('scalars', 1, buffers, [2 ** 32 - 1, -2, -1.5], false);
    expect(await backend.readWords(output, 0, 3)).toEqual([0xffffffff, 0xfffffffe, 0xbfc00000]);
  });

  test('a wrong launch is refused', async () => {
    const memory = await backend.allocate(16);
    const foreign = await backendOf(await ownDevice(kind)).allocate(16);
    const refused = (call, message) => expectRejection(call, ArgumentError, message);
    await refused(program.launch('toString', 1, [], [], false), 'no kernel "toString"');
    await refused(program.launch('visit', 1, [], [], false), 'takes 1 buffers and 0 scalars');
    await refused(program.launch('visit', 2 ** 32, [memory], [], false), 'item count');
    await refused(program.launch('visit', 1, [foreign], [], false), 'another device');
    await refused(program.launch('scale', 1, [memory, memory], [-1], false), 'factor');
    await refused(backend.readWords(memory, 3, 2), 'word count');
    await refused(backend.writeWords(memory, 4, [1]), 'word count');
    await refused(backend.load({ ...moduleFor(backend), target: 'cuda' }), 'is for cuda');
  });

  test('the same source loads as the same program', async () => {
    expect(await backend.load(structuredClone(moduleFor(backend)))).toBe(program);
  });
});
