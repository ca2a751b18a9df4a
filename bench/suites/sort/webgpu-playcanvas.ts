/** PlayCanvas's ComputeRadixSort, in a process of its own. Each message asks for one timed sort. */
import { checkArray } from '../../harness/check.js';
import type { Sample } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import { randomColumns, sortedColumns } from './webgpu-data.js';

// The little that is used here. The package's own types need the DOM library.
interface StorageBuffer {
  write(offset: number, data: Uint32Array): void;
  read(offset: number, size: number, into: Uint32Array, immediate: boolean): Promise<Uint32Array>;
  clear(): void;
}
interface Graphics {
  wgpu: GPUDevice;
  initWebGpu(): Promise<unknown>;
  submit(): void;
}
interface Sorter {
  sortedKeys: StorageBuffer;
  sortedIndices: StorageBuffer;
  sort(
    keys: StorageBuffer,
    count: number,
    bits: number,
    values: StorageBuffer | undefined,
    skipKeys: boolean,
  ): void;
}
interface PlayCanvas {
  WebgpuGraphicsDevice: new (canvas: object) => Graphics;
  StorageBuffer: new (graphics: Graphics, bytes: number, usage: number) => StorageBuffer;
  ComputeRadixSort: new (graphics: Graphics) => Sorter;
}
interface Dawn {
  create(flags: string[]): GPU;
  globals: object;
}

const load = <T>(name: string): Promise<T> => import(name) as Promise<T>;

async function prepare(
  work: string,
  bits: number,
  flags: string[],
): Promise<() => Promise<Sample>> {
  const dawn = await load<Dawn>('webgpu');
  const pc = await load<PlayCanvas>('playcanvas');
  // The engine expects a browser.
  Object.assign(globalThis, dawn.globals, { window: { navigator: { gpu: dawn.create(flags) } } });
  const size = { width: 1, height: 1 };
  const canvas = { ...size, id: '', getContext: () => null, getBoundingClientRect: () => size };
  const graphics = new pc.WebgpuGraphicsDevice(canvas);
  await graphics.initWebGpu();

  const columns = randomColumns(bits);
  const expected = sortedColumns(columns);
  const { length, byteLength } = columns.keys;
  const upload = (data: Uint32Array): StorageBuffer => {
    const buffer = new pc.StorageBuffer(graphics, byteLength, GPUBufferUsage.COPY_DST);
    buffer.write(0, data);
    return buffer;
  };
  const read = (buffer: StorageBuffer): Promise<Uint32Array> =>
    buffer.read(0, byteLength, new Uint32Array(length), true);
  const idle = (): Promise<unknown> => {
    graphics.submit();
    return graphics.wgpu.queue.onSubmittedWorkDone();
  };
  const keys = upload(columns.keys);
  const values = work === 'pairs' ? upload(columns.values) : undefined;
  const sorter = new pc.ComputeRadixSort(graphics);
  await idle();

  return async () => {
    const { seconds } = await timed(() => {
      sorter.sort(keys, length, 32, values, work === 'argsort');
      return idle();
    });
    if (work !== 'argsort') checkArray('keys', await read(sorter.sortedKeys), expected.keys);
    checkArray('values', await read(sorter.sortedIndices), expected.values);
    sorter.sortedIndices.clear();
    await idle();
    return { seconds };
  };
}

const trial = prepare(process.argv[2], Number(process.argv[3]), process.argv.slice(4));
trial.catch(() => undefined);
process.on('message', () => {
  trial
    .then((run) => run())
    .then(
      (sample) => process.send?.(sample),
      (error: Error) => process.send?.({ error: error.message }),
    );
});
process.on('disconnect', () => process.exit());
