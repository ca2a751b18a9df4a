/** Element types, and which kernels a split needs. */
import type { ModuleRequest } from '@warpsmith/runtime/structure';

/** One pass splits by at most this many bits. */
export const PASS_BITS = 8;

/** The bits needed to tell `count` things apart. */
export function bitsFor(count: number): number {
  let bits = 0;
  while (2 ** bits < count) bits += 1;
  return bits;
}

export function isSigned(element: string): boolean {
  return element === 'i32' || element === 'i64';
}

export function wordsOf(element: string): number {
  return element === 'u64' || element === 'i64' ? 2 : 1;
}

/** A GPU takes a ballot and some counters for each bit, so it has kernels for few buckets. */
function digitBitsFor(target: string, bits: number): number {
  if (target === 'cpu' || bits > 5) return PASS_BITS;
  return bits > 3 ? 5 : bits > 1 ? 3 : 1;
}

/** For buckets of `bits` bits. `bucketOf` is a function's text, or empty. */
export function splitModule(
  target: string,
  key: string,
  bits: number,
  bucketOf: string,
): ModuleRequest {
  const constants: Record<string, number | string> = {
    KEY_WORDS: wordsOf(key),
    DIGIT_BITS: digitBitsFor(target, bits),
    FUNCTION_KEY: bucketOf === '' ? 'none' : key,
  };
  if (bucketOf !== '') constants['BUCKET_OF'] = bucketOf;
  return { source: 'multisplit/split', constants };
}

/** For the CPU alone. */
export function bucketsModule(key: string): ModuleRequest {
  return { source: 'multisplit/buckets', constants: { KEY_WORDS: wordsOf(key) } };
}

export function prefixModule(): ModuleRequest {
  return { source: 'multisplit/prefix', constants: {} };
}

/** All that a sort of this key type may load. */
export function sortModules(target: string, key: string): ModuleRequest[] {
  const modules = [prefixModule(), splitModule(target, key, PASS_BITS, '')];
  if (target === 'cpu') modules.push(bucketsModule(key));
  return modules;
}
