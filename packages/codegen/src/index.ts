import { checkOptions, type ParameterValue } from '@warpsmith/runtime/structure';
import { KernelFile } from './custom/generate.js';
import { OutputError, SpecError } from './errors.js';
import { generateChecked, type GenerateOptions, type GenerateResult } from './generate.js';
import type { Output } from './spec/schema.js';
import { loadRegistry } from './spec/structures.js';
import { checkOutputs, checkSpec } from './spec/validate.js';

export { OutputError, SpecError, SubsetError } from './errors.js';
export type { GenerateOptions, GenerateResult };

/** The contents of a spec file: a structure, its parameters, and the targets (by default, cuda, wgsl and cpu). */
export interface Spec {
  readonly structure: string;
  readonly targets?: readonly Output[];
  readonly [parameter: string]: ParameterValue | readonly Output[] | undefined;
}

export interface KernelOptions extends GenerateOptions {
  /** The value of each constant that the file declares. */
  readonly constants?: Readonly<Record<string, ParameterValue>>;
  /** By default, cuda, wgsl and cpu. */
  readonly targets?: readonly Output[];
  /** Also compiles the CPU's code, so that running it needs no compiler. */
  readonly prebuild?: boolean;
}

function checkGenerateOptions(where: string, options: GenerateOptions, more: string[] = []): void {
  checkOptions(where, options, ['out', 'check', ...more]);
  if (typeof options?.out !== 'string' || options.out === '') {
    throw new OutputError(`${where} needs \`out\`, the path of the output folder.`);
  }
}

/** Does what `warpsmith generate my.kernel.ts` does. */
export async function generateKernels(
  path: string,
  options: KernelOptions,
): Promise<GenerateResult> {
  checkGenerateOptions('generateKernels', options, ['constants', 'targets', 'prebuild']);
  if (typeof path !== 'string' || path === '') {
    throw new SpecError('generateKernels needs the path of a kernel file.');
  }
  const outputs = checkOutputs(options.targets, 'targets');
  const placeOf = (name: string): string => `constants.${name}`;
  const constants = options.constants ?? {};
  return new KernelFile(path).generate(
    { ...outputs, constants, placeOf, prebuild: options.prebuild },
    options,
  );
}

/** Does what `warpsmith generate` does for a structure. */
export async function generate(spec: Spec, options: GenerateOptions): Promise<GenerateResult> {
  checkGenerateOptions('generate', options);
  if (typeof spec !== 'object' || spec === null) {
    throw new SpecError('A spec is an object, as in { structure: NAME }.');
  }
  const input = { fields: spec, placeOf: (field: string) => `spec.${field}` };
  return generateChecked(checkSpec(input, await loadRegistry()), options);
}
