/** A structure's functions for a shader that is written by hand, and the bind group that they read. */
import { stateOf, type Device } from '../device.js';
import { ArgumentError } from '../errors.js';
import { borrow, lenderOf, type Parts, type ViewShape, type Writer } from '../lending.js';
import { checkInteger, checkOptions, describeValue } from '../options.js';
import { BufferUsage, SHADER_STAGE_COMPUTE } from './flags.js';

/** What the generator writes. The code is for group 1, and its names start with `name` and `_`. */
export interface SnippetFile extends ViewShape {
  readonly name: string;
  readonly code: string;
  /** For each of `buffers`. */
  readonly access: readonly ('read' | 'write' | 'unused')[];
}

export interface WgslSnippet<Structure> {
  /** WGSL to put beside your own. By default its names start with the structure's, in group 1. */
  code(options?: { readonly name?: string; readonly group?: number }): string;
  /** The layout of that group, for your pipeline's layout. */
  layout(device: GPUDevice): GPUBindGroupLayout;
  /**
   * Calls `submit` in the structure's turn. The bind group is valid only for what it submits, and
   * it must not await a call on the structure. Resolves once every insert is stored.
   */
  use(
    structure: Structure | Writer<Structure>,
    submit: (bindGroup: GPUBindGroup) => void | Promise<void>,
  ): Promise<void>;
}

/** Unless a writer asks for more. */
const WAITING_INSERTS = 2 ** 16;

function renamed(file: SnippetFile, options?: { name?: string; group?: number }): string {
  checkOptions('code', options, ['name', 'group']);
  const { name = file.name, group = 1 } = options ?? {};
  if (typeof name !== 'string' || !/^[A-Za-z]\w{0,63}$/.test(name)) {
    throw new ArgumentError(
      `name must be a letter and then up to 63 letters, digits or _, not ${describeValue(name)}.`,
    );
  }
  checkInteger('group', group, 0, 255);
  return file.code
    .replace(new RegExp(`\\b${file.name}_`, 'g'), `${name}_`)
    .replaceAll('@group(1)', `@group(${group})`);
}

function layoutOf({ access }: SnippetFile, gpu: GPUDevice): GPUBindGroupLayout {
  const types: (GPUBufferBindingType | undefined)[] = [
    'uniform',
    ...access.map(
      (use) => (({ read: 'read-only-storage', write: 'storage', unused: undefined }) as const)[use],
    ),
  ];
  const entries = types.flatMap((type, binding) =>
    type ? [{ binding, visibility: SHADER_STAGE_COMPUTE, buffer: { type } }] : [],
  );
  return gpu.createBindGroupLayout({ entries });
}

/** The uniform's first word stands for a launch's item count, which a snippet has none of. */
function uniformOf(file: SnippetFile, gpu: GPUDevice, { scalars }: Parts): GPUBuffer {
  const words = Uint32Array.of(0, ...file.scalars.map((name) => scalars[name]));
  const size = Math.ceil(words.length / 4) * 16;
  const uniform = gpu.createBuffer({ size, usage: BufferUsage.UNIFORM | BufferUsage.COPY_DST });
  gpu.queue.writeBuffer(uniform, 0, words);
  return uniform;
}

function storageOf(file: SnippetFile, device: Device, { buffers }: Parts): GPUBindGroupEntry[] {
  const { backend } = stateOf(device);
  return file.buffers.flatMap((name, i) => {
    if (file.access[i] === 'unused') return [];
    return {
      binding: i + 1,
      resource: { buffer: backend.gpuBufferOf!(buffers[name]), size: buffers[name].bytes },
    };
  });
}

export function wgslSnippet<Structure>(file: SnippetFile): WgslSnippet<Structure> {
  return {
    code: (options) => renamed(file, options),
    layout: (gpu) => layoutOf(file, gpu),
    async use(structure, submit) {
      const { device } = ((structure as Writer<Structure>)?.structure ?? structure ?? {}) as {
        device?: Device;
      };
      const gpu = device?.gpuDevice;
      if (!gpu)
        throw new ArgumentError(`use takes a ${file.className} that is on a WebGPU device.`);
      if (typeof submit !== 'function')
        throw new ArgumentError(`submit must be a function, not ${describeValue(submit)}.`);
      const lender = lenderOf('structure', file, structure, device);
      const loan = borrow(lender, file.writes ? WAITING_INSERTS : undefined);
      let uniform: GPUBuffer | undefined;
      try {
        const parts = await loan.parts;
        uniform = uniformOf(file, gpu, parts);
        const entries = [
          { binding: 0, resource: { buffer: uniform } },
          ...storageOf(file, device, parts),
        ];
        await submit(gpu.createBindGroup({ layout: layoutOf(file, gpu), entries }));
      } finally {
        uniform?.destroy();
        await loan.end();
      }
    },
  };
}
