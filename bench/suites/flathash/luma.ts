/** luma.gl's GPUHashIndex, on our own GPUDevice. */
import { checkArray } from '../../harness/check.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { Dataset } from '../hash/data.js';

// The little that is used here. The packages' own types need the DOM library.
interface LumaBuffer {
  byteLength: number;
  usage: number;
  write(data: Uint32Array): void;
  readAsync(): Promise<Uint8Array>;
  destroy(): void;
}
interface LumaDevice {
  createBuffer(props: { usage: number; byteLength: number }): LumaBuffer;
  createCommandEncoder(): { finish(): unknown };
  submit(commands: unknown): void;
}
interface Graph {
  importBuffer(descriptor: object, buffer: LumaBuffer): unknown;
  createDataView(handle: unknown, props: object): unknown;
  compile(): { encode(encoder: unknown, options: object): void };
}
type Step = new (props: object) => { addToGraph(graph: Graph): void };
interface Core {
  GPUCommandGraph: new (device: LumaDevice) => Graph;
  GPUHashIndex: Step;
  GPUHashIndexQuery: Step;
}

const STORAGE_AND_COPIES = 0x80 | 0x04 | 0x08;
/** luma.gl reserves this key. */
const ALL_ONES = 0xffffffff;

const load = <T>(name: string): Promise<T> => import(name) as Promise<T>;

/** It expects a browser, and to ask that for its own device. */
async function attach(gpu: GPUDevice): Promise<LumaDevice> {
  const adapter = {
    info: gpu.adapterInfo,
    features: gpu.features,
    limits: gpu.limits,
    requestDevice: () => gpu,
  };
  const browser = { requestAdapter: () => adapter, getPreferredCanvasFormat: () => 'bgra8unorm' };
  Object.assign(globalThis, (await load<{ globals: object }>('webgpu')).globals);
  Object.defineProperty(globalThis, 'navigator', { value: { gpu: browser }, configurable: true });
  const { webgpuAdapter } = await load<{
    webgpuAdapter: { create(props: object): Promise<LumaDevice> };
  }>('@luma.gl/webgpu');
  return webgpuAdapter.create({});
}

export function luma(gpu: GPUDevice, dataset: () => Dataset): Contender {
  return {
    name: 'luma.gl',
    async prepare(scope) {
      const { keys, values, probe } = scope.share(dataset);
      if ((keys as Uint32Array).includes(ALL_ONES))
        throw new Error('the data has its reserved key');
      const device = await attach(gpu);
      const core = await load<Core>('@luma.gl/gpgpu/gpu-core');
      const words = (length: number, data?: unknown): LumaBuffer => {
        const buffer = device.createBuffer({ usage: STORAGE_AND_COPIES, byteLength: 4 * length });
        scope.own({ dispose: () => buffer.destroy() });
        if (data) buffer.write(data as Uint32Array);
        return buffer;
      };
      const n = keys.length;
      const table = { tableKeys: words(2 * n), tableValues: words(2 * n) };
      const answers = { values: words(n), found: words(n) };
      // Its statistics must not overflow, which bounds the probes. At this load none comes near.
      const maxProbeCount = Math.min(2 * n, Math.floor(ALL_ONES / n));

      /** Returns a function that runs the step, and resolves when the device has finished. */
      const compile = (
        buffers: Record<string, LumaBuffer>,
        step: (views: Record<string, unknown>) => InstanceType<Step>,
      ) => {
        const graph = new core.GPUCommandGraph(device);
        const views = Object.entries(buffers).map(([id, buffer]) => {
          const handle = graph.importBuffer(
            { id, byteLength: buffer.byteLength, usage: buffer.usage },
            buffer,
          );
          return [
            id,
            graph.createDataView(handle, { format: 'uint32', length: buffer.byteLength / 4 }),
          ];
        });
        step(Object.fromEntries(views)).addToGraph(graph);
        const compiled = graph.compile();
        return (): Promise<unknown> => {
          const encoder = device.createCommandEncoder();
          compiled.encode(encoder, { parameters: undefined });
          device.submit(encoder.finish());
          return gpu.queue.onSubmittedWorkDone();
        };
      };
      const pairs = { keys: words(n, keys), values: words(n, values), statistics: words(6) };
      await compile(
        { ...table, ...pairs },
        (views) => new core.GPUHashIndex({ ...views, maxProbeCount }),
      )();
      const find = compile(
        {
          ...table,
          ...answers,
          keys: words(n, probe.keys),
          probes: words(n),
          statistics: words(4),
        },
        ({ tableKeys, tableValues, ...views }) =>
          new core.GPUHashIndexQuery({
            ...views,
            index: { tableKeys, tableValues, maxProbeCount },
          }),
      );

      const read = async (buffer: LumaBuffer): Promise<Uint32Array> =>
        new Uint32Array((await buffer.readAsync()).slice().buffer);
      return async () => {
        for (const buffer of Object.values(answers)) buffer.write(new Uint32Array(n));
        await gpu.queue.onSubmittedWorkDone();
        const { seconds } = await timed(find);
        checkArray('values', await read(answers.values), probe.values);
        checkArray('found', await read(answers.found), probe.found);
        return { seconds, bytesPerKey: (2 * table.tableKeys.byteLength) / n };
      };
    },
  };
}
