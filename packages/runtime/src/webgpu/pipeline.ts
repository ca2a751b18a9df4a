import { CompileError, DeviceLimitError, messageOf } from '../errors.js';
import type { KernelSignature } from '../kernel-module.js';
import type { CheckedDevice } from './checked-device.js';
import { BufferUsage, SHADER_STAGE_COMPUTE } from './flags.js';

export interface Pipeline {
  readonly pipeline: GPUComputePipeline;
  readonly layout: GPUBindGroupLayout;
  /** Rewritten before each launch; the queue orders that write after the previous dispatch. */
  readonly uniform: GPUBuffer;
}

type LimitName = Exclude<keyof GPUSupportedLimits, '__brand'>;

function checkLimit(gpu: GPUDevice, label: string, name: LimitName, requested: number): void {
  const limit = gpu.limits[name] ?? Infinity;
  if (requested <= limit) return;
  throw new DeviceLimitError(
    `Kernel ${label} needs a ${name} of ${requested}, but this device's is ${limit}.`,
    { limit, requested },
  );
}

/** Lays `groups` workgroups over two dimensions, with fewer than one row's count to spare. */
export function planDispatch(gpu: GPUDevice, label: string, groups: number): [number, number] {
  const rows = Math.ceil(groups / gpu.limits.maxComputeWorkgroupsPerDimension);
  checkLimit(gpu, label, 'maxComputeWorkgroupsPerDimension', rows);
  return [Math.ceil(groups / rows), rows];
}

function layoutEntries({ buffers }: KernelSignature): GPUBindGroupLayoutEntry[] {
  const entry = (binding: number, type: GPUBufferBindingType): GPUBindGroupLayoutEntry => ({
    binding,
    visibility: SHADER_STAGE_COMPUTE,
    buffer: { type },
  });
  const storage = buffers.flatMap(({ access }, i) =>
    access === 'unused' ? [] : [entry(i + 1, access === 'read' ? 'read-only-storage' : 'storage')],
  );
  return [entry(0, 'uniform'), ...storage];
}

export async function compilePipeline(
  device: CheckedDevice,
  label: string,
  signature: KernelSignature,
  code: string,
): Promise<Pipeline> {
  const { gpu } = device;
  const entries = layoutEntries(signature);
  checkLimit(gpu, label, 'maxStorageBuffersPerShaderStage', entries.length - 1);
  checkLimit(gpu, label, 'maxComputeInvocationsPerWorkgroup', signature.groupSize);
  checkLimit(gpu, label, 'maxComputeWorkgroupSizeX', signature.groupSize);

  const { layout, pipelineLayout, uniform } = await device.attempt(`preparing ${label}`, () => {
    const layout = gpu.createBindGroupLayout({ label, entries });
    const size = Math.ceil((1 + signature.scalars.length) / 4) * 16;
    return {
      layout,
      pipelineLayout: gpu.createPipelineLayout({ label, bindGroupLayouts: [layout] }),
      uniform: gpu.createBuffer({ label, size, usage: BufferUsage.UNIFORM | BufferUsage.COPY_DST }),
    };
  });

  try {
    const module = await device.attempt('parsing it', () =>
      gpu.createShaderModule({ label, code }),
    );
    const compute = { module, entryPoint: 'main' };
    const pending = gpu.createComputePipelineAsync({ label, layout: pipelineLayout, compute });
    return { pipeline: await device.settle('building it', pending), layout, uniform };
  } catch (cause) {
    uniform.destroy();
    device.checkNotLost();
    const reason = messageOf(cause);
    // Only the compiler knows how much workgroup memory a shader takes.
    if (/workgroup storage|maxComputeWorkgroupStorageSize/i.test(reason)) {
      const limit = gpu.limits.maxComputeWorkgroupStorageSize;
      throw new DeviceLimitError(
        `Kernel ${label} is over this device's maxComputeWorkgroupStorageSize of ${limit}.`,
        { limit, cause },
      );
    }
    throw new CompileError(`Kernel ${label} did not compile. ${reason}`, { cause });
  }
}
