import { setImmediate } from 'node:timers/promises';
import { DisposedError, OutOfMemoryError } from '@warpsmith/runtime';
import { backendOf } from '@warpsmith/runtime/structure';
import { describe, expect, test, vi } from 'vitest';
import { expectRejection, expectSame, kinds, ownDevice, sequence } from './support/index.js';
import { createScaler } from './support/scaler.js';

const LENGTH = 10_000;

describe.for(kinds)('%s', (kind) => {
  async function setUp() {
    const device = await ownDevice(kind);
    return { device, scaler: await createScaler(device) };
  }

  test('calls prepare at once, run in order, and survive failures', async () => {
    const { queue } = (await setUp()).scaler;
    const log = [];
    const step = (name, ticks, fails) =>
      queue.run(() => {
        log.push(`prepare ${name}`);
        if (fails === 'early') throw new Error(name);
        return async () => {
          for (let i = 0; i < ticks; i++) await setImmediate();
          log.push(`run ${name}`);
          if (fails === 'late') throw new Error(name);
          return name;
        };
      });
    const calls = [step('a', 3), step('b', 0, 'early'), step('c', 2, 'late'), step('d', 0)];
    expect(log).toEqual(['prepare a', 'prepare b', 'prepare c', 'prepare d']);
    const results = await Promise.allSettled(calls);
    expect(log.slice(4)).toEqual(['run a', 'run c', 'run d']);
    expect(results.map(({ value, reason }) => value ?? `no ${reason.message}`)).toEqual([
      'a',
      'no b',
      'no c',
      'd',
    ]);
  });

  test('dispose releases once, after the calls already made', async () => {
    const { scaler } = await setUp();
    const unblock = scaler.block();
    const before = scaler.scale([4], 2);
    const release = vi.fn();
    scaler.queue.dispose(release);
    scaler.queue.dispose(release);
    await expectRejection(scaler.scale([4], 2), DisposedError, 'This Scaler has been disposed');
    await setImmediate();
    expect(release).not.toHaveBeenCalled();
    unblock();
    expect([...(await before)]).toEqual([8]);
    await setImmediate();
    expect(release).toHaveBeenCalledOnce();
  });

  test.for(['scale', 'scaleLate'])('nothing overtakes an un-awaited %s', async (method) => {
    const { device, scaler } = await setUp();
    const other = await createScaler(device);
    const a = await device.upload(sequence(LENGTH));
    const b = await device.array('u32', LENGTH);
    const unblock = scaler.block();
    const calls = [
      scaler[method](a, 2, b),
      b.read(),
      other.scale(b, 3),
      a.write(sequence(LENGTH, 5)),
      other[method](a, 7, b),
      scaler[method](b, 1),
    ];
    a.dispose();
    b.dispose();
    // A call on host arrays alone is not held up by another structure.
    expect([...(await (await createScaler(device)).scale([1], 9))]).toEqual([9]);
    unblock();
    const results = await Promise.all(calls);
    expect(results[0]).toBe(b);
    expectSame(results[1], sequence(LENGTH, 2));
    expectSame(results[2], sequence(LENGTH, 6));
    expectSame(results[5], sequence(LENGTH, 35));
  });

  test('close lets calls in flight complete, and refuses later ones', async () => {
    const { device, scaler } = await setUp();
    const array = await device.upload(sequence(LENGTH));
    const unblock = scaler.block();
    const calls = [scaler.scale(array, 2), array.read()];
    const closed = device.close();
    for (const late of [scaler.scale([1], 1), array.read(), device.array('u32', 1)]) {
      await expectRejection(late, DisposedError, 'closed');
    }
    unblock();
    expectSame(await calls[0], sequence(LENGTH, 2));
    expectSame(await calls[1], sequence(LENGTH));
    await closed;
    array.dispose();
    await expectRejection(backendOf(device).allocate(4), DisposedError, 'closed');
  });

  test('temporaries are freed whichever allocation fails', async () => {
    const { device, scaler } = await setUp();
    const backend = backendOf(device);
    const allocate = backend.allocate.bind(backend);
    const live = new Set();
    let untilFailure;
    backend.allocate = async (bytes) => {
      if (untilFailure-- === 0) throw new OutOfMemoryError('injected');
      const memory = await allocate(bytes);
      const free = memory.free.bind(memory);
      memory.free = () => (live.delete(memory), free());
      live.add(memory);
      return memory;
    };
    // Never used in place, so that even the CPU needs a temporary.
    const out = new Uint32Array(new ArrayBuffer(8, { maxByteLength: 8 }));
    const allocations = kind === 'cpu' ? 1 : 2;
    for (let failing = 0; failing < allocations; failing++) {
      untilFailure = failing;
      await expectRejection(scaler.scale([1, 2], 2, out), OutOfMemoryError, 'injected');
      await setImmediate();
      expect(live.size).toBe(0);
    }
    untilFailure = allocations;
    expect([...(await scaler.scale([1, 2], 2, out))]).toEqual([2, 4]);
    expect([live.size, untilFailure]).toEqual([0, 0]);
  });
});
