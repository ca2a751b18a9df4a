import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { ArgumentError, DeviceUnavailableError, openDevice } from '@warpsmith/runtime';
import { backendOf, CallQueue } from '@warpsmith/runtime/structure';
import { afterEach, expect, test, vi } from 'vitest';
import {
  execute,
  expectRejection,
  ownDevice,
  packageFolder,
  runScript,
  temporaryFolder,
} from './support/index.js';
import { cpuModule } from './support/modules.js';

const linux = process.platform === 'linux';
const MiB = 2 ** 20;

afterEach(() => vi.unstubAllEnvs());

async function setUp(options = {}) {
  const device = await ownDevice('cpu', options);
  const backend = backendOf(device);
  const program = await backend.load(cpuModule);
  async function run(kernel, count, words, ...before) {
    const output = await backend.allocate(4 * words);
    await program.launch(kernel, count, [...before, output], [], false);
    return backend.readWords(output, 0, words);
  }
  return { device, backend, program, run };
}

test.for([1, 2, 7])('%i threads run at once, and each worker gets one turn', async (threads) => {
  const { device, run } = await setUp({ threads });
  expect(device.threads).toBe(threads);
  expect(await run('meet', 1, 1)).toEqual([threads]);
  expect(await run('phases', 9000, 8)).toEqual([8, 7, 6, 5, 4, 3, 2, 1].map((n) => n * 1000));
  await setTimeout(20);
  expect(await run('meet', 1, 1), 'after the threads have slept').toEqual([threads]);
});

test('a long launch works on the array in place, and leaves the event loop free', async () => {
  const { device, program } = await setUp();
  const flags = new Uint32Array(new SharedArrayBuffer(8));
  const done = new CallQueue(device, 'Test').run((call) => {
    const output = call.output('flags', 'u32', 2, flags);
    return async () => {
      await program.launch('gate', 1_000_000, [await output.memory()], [], false);
      return output.result();
    };
  });
  while (Atomics.load(flags, 0) === 0) await setTimeout(1);
  Atomics.store(flags, 1, 1);
  expect(await done).toBe(flags);
});

test('blocks stay aligned as they are resized', async () => {
  const { backend, run } = await setUp();
  const memory = await backend.allocate(1);
  for (const bytes of [100, 100_000, 3 * MiB, 64 * MiB, 5 * MiB, 700 * MiB + 4]) {
    await backend.resize(memory, bytes);
    const [offset, scratchOffset] = await run('inspect', 1, 3, memory);
    expect([offset % (bytes < 2 * MiB ? 64 : 2 * MiB), scratchOffset]).toEqual([0, 0]);
  }
});

test.runIf(linux)('memory is committed on first touch, and returned on shrinking', async () => {
  const { stdout } = await runScript(`
    const backend = backendOf(await openDevice('cpu'));
    const start = process.memoryUsage.rss();
    const note = () => console.log(Math.round((process.memoryUsage.rss() - start) / 2 ** 27));
    const memory = await backend.allocate(2 ** 28);
    note();
    await backend.clear(memory);
    await backend.resize(memory, 2 ** 30);
    note();
    await backend.resize(memory, 2 ** 27);
    note();
    memory.free();
    await backend.readWords(await backend.allocate(4), 0, 1);
    note();`);
  expect(stdout.trim().split('\n').map(Number).map(Math.abs)).toEqual([0, 2, 1, 0]);
});

test.for([
  ['portable', 0, undefined],
  ['avx2', 256, 'avx2'],
  ['avx512', 512, 'avx512vl'],
])('%s modules are built for that instruction set', async ([isa, width, flag], { skip }) => {
  if (flag && !linux) skip('the processor is known only on Linux');
  if (flag && !readFileSync('/proc/cpuinfo', 'utf8').includes(flag)) {
    return expectRejection(openDevice('cpu', { isa }), DeviceUnavailableError, isa);
  }
  vi.stubEnv('WARPSMITH_ISA', isa);
  const { device, backend, run } = await setUp();
  expect(device.isa).toBe(isa);
  expect((await run('inspect', 1, 3, await backend.allocate(0)))[2]).toBe(width);
});

test('the environment sets defaults, and options win', async () => {
  vi.stubEnv('WARPSMITH_THREADS', '5');
  vi.stubEnv('WARPSMITH_ISA', 'sse9');
  expect((await openDevice('cpu', { isa: 'portable' })).threads).toBe(5);
  await expectRejection(openDevice('cpu', { threads: 1 }), ArgumentError, /WARPSMITH_ISA.*"sse9"/);
  for (const text of ['0', '256', '2x', '-1', '99999999999']) {
    vi.stubEnv('WARPSMITH_THREADS', text);
    await expectRejection(openDevice('cpu', { isa: 'portable' }), ArgumentError, `not "${text}"`);
  }
});

test('the C interface: errors, threads, fork and failed resizes', async () => {
  const folder = temporaryFolder();
  const library = join(packageFolder, `prebuilt/${process.platform}-${process.arch}`);
  const program = join(folder, 'core');
  await execute('c++', [
    ...['-std=c++17', '-Wall', '-Wextra', '-Werror', '-pthread', '-o', program],
    `-I${join(packageFolder, 'native/include')}`,
    join(packageFolder, 'test/support/core_test.cpp'),
    ...[`-L${library}`, '-lwarpsmith'],
  ]);
  const env = { ...process.env, LD_LIBRARY_PATH: library, DYLD_LIBRARY_PATH: library };
  expect((await execute(program, [cpuModule.source], { env })).stdout).toBe('passed\n');
});
