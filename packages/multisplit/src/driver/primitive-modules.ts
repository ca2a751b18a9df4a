/** Which kernels the primitives need. Signed and unsigned types share theirs. */
import type { ModuleRequest } from '@warpsmith/runtime/structure';
import { wordsOf } from './plan.js';

export function compareModule(key: string): ModuleRequest {
  return { source: 'multisplit/compare', constants: { KEY_WORDS: wordsOf(key) } };
}

export function foldModule(element: string): ModuleRequest {
  const unsigned = wordsOf(element) === 2 ? 'u64' : 'u32';
  return { source: 'multisplit/fold', constants: { VALUE: element === 'f32' ? 'f32' : unsigned } };
}

export function selectModule(): ModuleRequest {
  return { source: 'multisplit/select', constants: {} };
}
