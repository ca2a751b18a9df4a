import type { Device } from '@warpsmith/runtime';
import { checkArray } from '../../harness/check.js';
import { tabulate } from '../../harness/random.js';
import type { Contender } from '../../harness/suite.js';
import { timed } from '../../harness/timing.js';
import type { Dataset } from './data.js';

const WORKGROUP_SIZES = [64, 128, 256];
const MULTIPLIER = 0x9e3779b1;

/** A table of any size is cut into blocks, so that a place needs no division or wide multiply. */
interface Blocks {
  count: number;
  bits: number;
}

function blocksOf(words: number): Blocks {
  const bits = Math.max(0, Math.ceil(Math.log2(words)) - 12);
  return { count: Math.floor(words / 2 ** bits), bits };
}

function placeOf(key: number, { count, bits }: Blocks): number {
  const hash = Math.imul(key, MULTIPLIER);
  return ((((hash >>> 16) * count) >>> 16) << bits) | (hash & ((1 << bits) - 1));
}

function shader(keyCount: number, workgroupSize: number, { count, bits }: Blocks): string {
  return `
    @group(0) @binding(0) var<storage, read> keys: array<u32>;
    @group(0) @binding(1) var<storage, read> table: array<u32>;
    @group(0) @binding(2) var<storage, read_write> words: array<u32>;

    @compute @workgroup_size(${workgroupSize})
    fn gather(@builtin(global_invocation_id) id: vec3u, @builtin(num_workgroups) groups: vec3u) {
      let i = id.y * groups.x * ${workgroupSize}u + id.x;
      if (i >= ${keyCount}u) { return; }
      let hash = keys[i] * ${MULTIPLIER}u;
      let block = ((hash >> 16u) * ${count}u) >> 16u;
      words[i] = table[(block << ${bits}u) | (hash & ${2 ** bits - 1}u)];
    }`;
}

/** Returns a function that runs the kernel and resolves when the device has finished. */
async function compile(
  gpu: GPUDevice,
  code: string,
  buffers: GPUBuffer[],
  workgroups: number,
): Promise<() => Promise<unknown>> {
  const pipeline = await gpu.createComputePipelineAsync({
    layout: 'auto',
    compute: { module: gpu.createShaderModule({ code }), entryPoint: 'gather' },
  });
  const bindGroup = gpu.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: buffers.map((buffer, binding) => ({ binding, resource: { buffer } })),
  });
  const rows = Math.ceil(workgroups / gpu.limits.maxComputeWorkgroupsPerDimension);
  return () => {
    const encoder = gpu.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, bindGroup);
    pass.dispatchWorkgroups(Math.ceil(workgroups / rows), rows);
    pass.end();
    gpu.queue.submit([encoder.finish()]);
    return gpu.queue.onSubmittedWorkDone();
  };
}

/** A WebGPU device's limit for finds of u32 keys: hash a key, load one word, store it. */
export function bareGather(
  device: Device,
  gpu: GPUDevice,
  tableBytes: () => number,
  dataset: () => Dataset,
): Contender {
  return {
    name: 'bare gather',
    async prepare(scope) {
      const keys = scope.share(dataset).probe.keys as Uint32Array;
      const { maxStorageBufferBindingSize, maxBufferSize } = gpu.limits;
      const bytes = Math.min(tableBytes(), maxStorageBufferBindingSize, maxBufferSize);
      const blocks = blocksOf(bytes / Uint32Array.BYTES_PER_ELEMENT);
      const contents = tabulate(blocks.count * 2 ** blocks.bits, (place) => ~place);
      const expected = keys.map((key) => contents[placeOf(key, blocks)]);
      const zeros = new Uint32Array(keys.length);

      const queries = scope.own(await device.upload(keys));
      const table = scope.own(await device.upload(contents));
      const words = scope.own(await device.upload(zeros));
      const buffers = [queries, table, words].map((array) => array.gpuBuffer as GPUBuffer);

      const checkedRun = async (run: () => Promise<unknown>): Promise<number> => {
        await words.write(zeros);
        await gpu.queue.onSubmittedWorkDone();
        const { seconds } = await timed(run);
        checkArray('words', await words.read(), expected);
        return seconds;
      };

      const candidates = [];
      for (const size of WORKGROUP_SIZES) {
        if (size > gpu.limits.maxComputeInvocationsPerWorkgroup) continue;
        const code = shader(keys.length, size, blocks);
        const run = await compile(gpu, code, buffers, Math.ceil(keys.length / size));
        candidates.push({ run, seconds: Math.min(await checkedRun(run), await checkedRun(run)) });
      }
      const best = candidates.reduce((a, b) => (b.seconds < a.seconds ? b : a));
      return async () => ({ seconds: await checkedRun(best.run) });
    },
  };
}
