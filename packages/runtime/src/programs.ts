// What loading and launching have in common on every device.
import type { Memory } from './backend.js';
import { ArgumentError } from './errors.js';
import type { KernelModule, KernelSignature, Target } from './kernel-module.js';
import { checkInteger, describeValue } from './options.js';

export function checkTarget<T extends Target>(
  module: KernelModule,
  target: T,
): asserts module is Extract<KernelModule, { target: T }> {
  if (module.target === target) return;
  throw new ArgumentError(`Module ${module.id} is for ${module.target}, not ${target}.`);
}

export interface CheckedLaunch {
  readonly signature: KernelSignature;
  readonly count: number;
  readonly scalarBits: readonly number[];
}

const floatValue = new Float32Array(1);
const floatBits = new Uint32Array(floatValue.buffer);

export function checkLaunch(
  module: KernelModule,
  kernel: string,
  count: number,
  buffers: readonly Memory[],
  scalars: readonly number[],
): CheckedLaunch {
  if (!Object.hasOwn(module.kernels, kernel)) {
    throw new ArgumentError(`Module ${module.id} has no kernel ${describeValue(kernel)}.`);
  }
  const signature = module.kernels[kernel];
  if (buffers.length !== signature.buffers.length || scalars.length !== signature.scalars.length) {
    throw new ArgumentError(
      `Kernel ${kernel} takes ${signature.buffers.length} buffers and ` +
        `${signature.scalars.length} scalars, not ${buffers.length} and ${scalars.length}.`,
    );
  }
  checkInteger('The item count', count, 0, 2 ** 32 - 1);
  const scalarBits = signature.scalars.map(({ name, type }, i) => {
    const value = scalars[i];
    if (type === 'u32') checkInteger(name, value, 0, 2 ** 32 - 1);
    else if (type === 'i32') checkInteger(name, value, -(2 ** 31), 2 ** 31 - 1);
    else if (typeof value === 'number') floatValue[0] = value;
    else throw new ArgumentError(`${name} must be a number, not ${describeValue(value)}.`);
    return type === 'f32' ? floatBits[0] : value >>> 0;
  });
  return { signature, count, scalarBits };
}

/** Shares each result among its callers, but forgets a failure so that it can be tried again. */
export function cached<K, V>(
  cache: Map<K, Promise<V>>,
  key: K,
  create: () => Promise<V>,
): Promise<V> {
  let entry = cache.get(key);
  if (!entry) {
    entry = create();
    cache.set(key, entry);
    entry.catch(() => cache.delete(key));
  }
  return entry;
}
