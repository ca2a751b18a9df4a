/** What the generator emits and a device loads. Plain data, so that it can be stored as JSON. */

export const TARGETS = ['cuda', 'wgsl', 'cpu'] as const;
export type Target = (typeof TARGETS)[number];

export interface BufferParameter {
  readonly name: string;
  /** `unused` marks a buffer that specialisation folded away: it is passed but never bound. */
  readonly access: 'read' | 'write' | 'unused';
}

export interface ScalarParameter {
  readonly name: string;
  readonly type: 'u32' | 'i32' | 'f32';
}

export interface KernelSignature {
  readonly buffers: readonly BufferParameter[];
  readonly scalars: readonly ScalarParameter[];
  /** Invocations in a workgroup. */
  readonly groupSize: number;
  /** A launch over `count` items takes `ceil(count / itemsPerGroup)` workgroups. */
  readonly itemsPerGroup: number;
  /** Whether each item is a workgroup's, and so may be any amount of work. */
  readonly takesGroups?: boolean;
  /** Whether the kernel also has a form in which a tile of lanes shares its requests. */
  readonly cooperative: boolean;
}

interface ModuleBase {
  /** Names the source and its constants. Letters, digits, `-` and `_` only. */
  readonly id: string;
  readonly kernels: Readonly<Record<string, KernelSignature>>;
}

/** C++ exporting `ws_kernel_<name>` for each kernel; see `native/include/warpsmith_kernel.h`. */
export interface CpuModule extends ModuleBase {
  readonly target: 'cpu';
  readonly source: string;
  /** File URL of a folder of modules built ahead of time, tried before the cache. */
  readonly prebuilt?: string;
}

/**
 * CUDA with `extern "C"` entry points `ws_<name>` and `ws_<name>_cooperative`. Their parameters are
 * the item count, a pointer for every buffer, then the scalars. The grid is one-dimensional.
 */
export interface CudaModule extends ModuleBase {
  readonly target: 'cuda';
  readonly source: string;
}

/**
 * One shader a kernel, with entry point `main`. In group 0, binding 0 is a uniform of the item
 * count and then the scalars, and binding `i + 1` is buffer `i`. Shaders number their workgroup as
 * `id.y * num_workgroups.x + id.x` and ignore those past the count.
 */
export interface WgslModule extends ModuleBase {
  readonly target: 'wgsl';
  readonly shaders: Readonly<Record<string, { readonly core: string; readonly subgroup?: string }>>;
}

export type KernelModule = CpuModule | CudaModule | WgslModule;
