import { existsSync, readdirSync } from 'node:fs';
import zlib from 'node:zlib';
import { messageOf } from '../errors.js';
import { opened } from '../native/addon.js';
import { CpuBackend } from '../native/cpu.js';
import { CudaBackend } from '../native/cuda.js';
import { crc32 } from '../snapshot/crc.js';
import { Unavailable } from '../unavailable.js';
import { readFile, replaceFile } from './files.js';
import { navigatorGpu, type Platform } from './platform.js';

/** Held for good: Dawn's devices crash the process once this object has been collected. */
let dawn: Promise<GPU> | undefined;

/**
 * Dawn then zeroes workgroup memory with a loop. Left to SwiftShader, that is unrolled word by word,
 * and takes seconds to compile.
 */
const SOFTWARE_FLAGS = [
  'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension',
];

async function loadDawn(): Promise<GPU> {
  try {
    // A variable, so that neither tsc nor a bundler requires the optional package.
    const name = 'webgpu';
    const { create } = (await import(name)) as { create(flags: string[]): GPU };
    return create(platform.mayHaveGpu() ? [] : SOFTWARE_FLAGS);
  } catch (cause) {
    const missing = (cause as { code?: string }).code === 'ERR_MODULE_NOT_FOUND';
    const detail = missing ? 'is not installed' : `did not load (${messageOf(cause)})`;
    const fix = 'Run `npm install webgpu`.';
    throw new Unavailable('webgpu', `the npm package "webgpu" ${detail}`, fix, { cause });
  }
}

/** The kernel's interfaces to a GPU: DRM, NVIDIA's own, WSL's, and two on ARM boards. */
const LINUX_GPU_NODES = ['/dev/nvidiactl', '/dev/dxg', '/dev/mali0', '/dev/nvmap'];

function hasRenderNode(): boolean {
  try {
    return readdirSync('/dev/dri').some((name) => name.startsWith('renderD'));
  } catch {
    return false;
  }
}

/** zlib's came with Node 20.15, and takes a 32-bit length. */
const checksum = (bytes: Uint8Array, crc: number): number =>
  bytes.length > 2 ** 30
    ? checksum(bytes.subarray(2 ** 30), checksum(bytes.subarray(0, 2 ** 30), crc))
    : (zlib.crc32 ?? crc32)(bytes, crc);

export const platform: Platform = {
  readFile,
  replaceFile,
  crc32: checksum,
  openNative: (kind, options) =>
    opened(kind, async (addon) =>
      kind === 'cpu'
        ? new CpuBackend(addon, await addon.open(kind, options, false))
        : new CudaBackend(addon, await addon.open(kind, options, true)),
    ),
  cudaDriverOverride: () => process.env.WARPSMITH_CUDA_DRIVER ?? '',
  // Dawn is slow to load, and prints warnings that cannot be silenced when it finds no driver.
  mayHaveGpu: () =>
    process.platform !== 'linux' ||
    navigatorGpu() !== undefined ||
    hasRenderNode() ||
    LINUX_GPU_NODES.some((path) => existsSync(path)),
  gpu: async () => navigatorGpu() ?? (dawn ??= loadDawn()),
  adapterFix:
    process.platform === 'linux'
      ? "Install the Vulkan loader (libvulkan1) and your GPU's Vulkan driver."
      : 'Update the graphics driver.',
};
