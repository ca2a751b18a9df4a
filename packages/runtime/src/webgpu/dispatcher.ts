import { padToWords } from '../device-backend.js';
import { CompileError } from '../errors.js';
import type { WgslModule } from '../kernel-module.js';
import { cached, type CheckedLaunch } from '../programs.js';
import type { QueuedMemory } from '../work-queue.js';
import type { CheckedDevice } from './checked-device.js';
import { compilePipeline, planDispatch, type Pipeline } from './pipeline.js';

/** A binding must hold at least one element of the shader's array, whatever its type. */
const PLACEHOLDER_BYTES = 256;

/** A launch that lacks only a uniform buffer holding `scalars`. */
export interface Dispatch {
  readonly label: string;
  readonly scalars: Uint32Array<ArrayBuffer>;
  /** The pipeline's own, for a launch that is submitted at once. */
  readonly sharedUniform: GPUBuffer;
  bind(uniform: GPUBuffer): GPUBindGroup;
  encode(pass: GPUComputePassEncoder, group: GPUBindGroup): void;
}

type Planner = (
  kernel: string,
  useSubgroups: boolean,
  launch: CheckedLaunch,
  memories: readonly QueuedMemory<GPUBuffer>[],
) => Promise<Dispatch>;

/** Turns launches into dispatches. A device shares one with its recordings, to compile only once. */
export class Dispatcher {
  readonly #modules = new Map<string, Map<string, Promise<Pipeline>>>();
  /** Stand in for empty memories. One for each binding, as writable bindings may not alias. */
  readonly #placeholders = new Map<number, Promise<GPUBuffer>>();

  constructor(readonly device: CheckedDevice) {}

  /** Modules with equal keys share their pipelines. */
  planner(module: WgslModule, key: string): Planner {
    const pipelines = this.#modules.get(key) ?? new Map<string, Promise<Pipeline>>();
    this.#modules.set(key, pipelines);
    return async (kernel, useSubgroups, launch, memories) => {
      const shader = module.shaders[kernel];
      if (!shader) throw new CompileError(`Module ${module.id} has no shader for ${kernel}.`);
      const subgroup = useSubgroups ? shader.subgroup : undefined;
      const label = `${module.id}.${kernel}${subgroup === undefined ? '' : ' (subgroups)'}`;
      const pipeline = await cached(pipelines, label, () =>
        compilePipeline(this.device, label, launch.signature, subgroup ?? shader.core),
      );
      return this.#plan(label, pipeline, launch, memories);
    };
  }

  async #plan(
    label: string,
    { pipeline, layout, uniform }: Pipeline,
    { signature, count, scalarBits }: CheckedLaunch,
    memories: readonly QueuedMemory<GPUBuffer>[],
  ): Promise<Dispatch> {
    const { gpu } = this.device;
    const [columns, rows] = planDispatch(gpu, label, Math.ceil(count / signature.itemsPerGroup));
    const storage: GPUBindGroupEntry[] = [];
    for (const [i, { handle, bytes }] of memories.entries()) {
      if (signature.buffers[i].access === 'unused') continue;
      const resource =
        bytes > 0
          ? { buffer: handle, size: padToWords(bytes) }
          : { buffer: await this.#placeholder(i) };
      storage.push({ binding: i + 1, resource });
    }
    return {
      label,
      scalars: Uint32Array.of(count, ...scalarBits),
      sharedUniform: uniform,
      bind: (buffer) =>
        gpu.createBindGroup({
          layout,
          entries: [{ binding: 0, resource: { buffer } }, ...storage],
        }),
      encode(pass, group) {
        pass.setPipeline(pipeline);
        pass.setBindGroup(0, group);
        pass.dispatchWorkgroups(columns, rows);
      },
    };
  }

  #placeholder(binding: number): Promise<GPUBuffer> {
    return cached(this.#placeholders, binding, () => this.device.createStorage(PLACEHOLDER_BYTES));
  }
}
