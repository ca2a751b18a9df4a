import { checkOptions, type ParameterValue } from '@warpsmith/runtime/structure';
import { OutputError, SpecError } from './errors.js';
import { generateChecked, type GenerateOptions, type GenerateResult } from './generate.js';
import type { Output } from './spec/schema.js';
import { loadRegistry } from './spec/structures.js';
import { checkSpec } from './spec/validate.js';

export { OutputError, SpecError, SubsetError } from './errors.js';
export type { GenerateOptions, GenerateResult };

/** The contents of a spec file: a structure, its parameters, and the targets (by default, cuda, wgsl and cpu). */
export interface Spec {
  readonly structure: string;
  readonly targets?: readonly Output[];
  readonly [parameter: string]: ParameterValue | readonly Output[] | undefined;
}

/** Does what `warpsmith generate` does. */
export async function generate(spec: Spec, options: GenerateOptions): Promise<GenerateResult> {
  checkOptions('generate', options, ['out', 'check']);
  if (typeof options?.out !== 'string' || options.out === '') {
    throw new OutputError('generate needs `out`, the path of the output folder.');
  }
  if (typeof spec !== 'object' || spec === null) {
    throw new SpecError('A spec is an object, as in { structure: NAME }.');
  }
  const input = { fields: spec, placeOf: (field: string) => `spec.${field}` };
  return generateChecked(checkSpec(input, await loadRegistry()), options);
}
