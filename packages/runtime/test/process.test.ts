import { describe, expect, test } from 'vitest';
import { kinds, runScript } from './support/index.js';

const collect = `
  const collect = async () => {
    for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 5, gc()));
  };`;

describe.for(kinds)('%s', (kind) => {
  const unshared = JSON.stringify(kind === 'cpu' ? { threads: 2 } : { subgroups: false });

  test('a script exits by itself, through forced collections and without close', async () => {
    const output = await runScript(`${collect}
      async function use(options) {
        const device = await openDevice('${kind}', options);
        const scaler = await createScaler(device);
        const keys = await device.upload(new Uint32Array(100000).fill(3));
        await collect();
        const pending = scaler.scale(keys, 2);
        gc();
        console.log((await pending).at(-1));
      }
      await use(${unshared});
      await collect();
      await use();
      await collect();`);
    expect(output).toEqual({ stdout: '6\n6\n', stderr: '' });
  });

  test('an un-awaited call completes before the exit', async () => {
    const { stdout } = await runScript(`
      const scaler = await createScaler(await openDevice('${kind}'));
      scaler.scale(new Uint32Array(1e6).fill(4), 2).then((result) => console.log(result.at(-1)));`);
    expect(stdout).toBe('8\n');
  });

  test('an un-awaited failure is not swallowed', async () => {
    const script = runScript(`
      const scaler = await createScaler(await openDevice('${kind}'));
      scaler.scale([1], -1);`);
    await expect(script).rejects.toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ArgumentError: factor'),
    });
  });

  test('process.exit with a call in flight keeps its code', async () => {
    const script = runScript(`
      const scaler = await createScaler(await openDevice('${kind}'));
      const keys = new Uint32Array(1e7);
      setTimeout(() => process.exit(7), 50);
      for (;;) await scaler.scale(keys, 2);`);
    await expect(script).rejects.toMatchObject({ code: 7 });
  });
});

test('a worker thread can be terminated in the middle of a launch', async () => {
  const { stdout } = await runScript(`
    import { once } from 'node:events';
    import { Worker } from 'node:worker_threads';
    for (let i = 0; i < 3; i++) {
      const worker = new Worker('./test/support/busy-worker.js', { execArgv: [] });
      console.log(...(await once(worker, 'message')));
      await worker.terminate();
    }`);
  expect(stdout).toBe('2\n2\n2\n');
});

test.runIf(process.platform === 'linux')('forgotten CPU devices and arrays are freed', async () => {
  const { stdout } = await runScript(`${collect}
    import { readdirSync } from 'node:fs';
    async function forget() {
      const device = await openDevice('cpu', { threads: 50 });
      await backendOf(device).clear(await backendOf(device).allocate(2 ** 28));
      report();
    }
    function report() {
      console.log(readdirSync('/proc/self/task').length > 50, process.memoryUsage.rss() > 2 ** 28);
    }
    await forget();
    await collect();
    report();`);
  expect(stdout).toBe('true true\nfalse false\n');
});
