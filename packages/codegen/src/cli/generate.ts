import { join, resolve } from 'node:path';
import { KernelFile } from '../custom/generate.js';
import { SpecError } from '../errors.js';
import { generateChecked, type GenerateResult } from '../generate.js';
import { loadRegistry, resolveFrom } from '../spec/structures.js';
import { checkOutputs, checkSpec } from '../spec/validate.js';
import { flagOfConstant, parseConstantFlags } from './flags.js';
import { specInput } from './spec-input.js';

export interface GenerateFlags {
  readonly out: string;
  readonly target?: string[];
  readonly check?: boolean;
  readonly prebuild?: boolean;
}

const MOST_LISTED = 10;

/** `summary` is for a run that has changed the folder. */
interface Outcome extends GenerateResult {
  readonly summary: readonly string[];
}

const PYTHON_TOO = 'The folder is also a Python package, with the same exports.';

const notInstalled = (packageName: string, out: string): string[] =>
  resolveFrom(resolve(out), packageName)
    ? []
    : [`It imports ${packageName}, which is not installed in ${out} or above it.`];

async function fromKernelFile(
  path: string,
  constantFlags: readonly string[],
  { out, target, check, prebuild }: GenerateFlags,
): Promise<Outcome> {
  const outputs = checkOutputs(target, '--target');
  const file = new KernelFile(path);
  const constants = parseConstantFlags(constantFlags, file.constants);
  const result = await file.generate(
    { ...outputs, constants, placeOf: flagOfConstant, prebuild },
    { out, check },
  );
  const summary = [
    `Generated ${path} for ${outputs.targets.join(', ')}: ${result.files.length} files. Import { load } from ${join(out, 'index.mjs')}.`,
    ...(outputs.python ? [PYTHON_TOO] : notInstalled('@warpsmith/runtime', out)),
  ];
  return { ...result, summary };
}

async function fromSpec(
  what: string,
  parameterFlags: readonly string[],
  { out, target, check, prebuild }: GenerateFlags,
): Promise<Outcome> {
  if (prebuild) throw new SpecError('--prebuild is for a kernel file, not a structure.');
  const registry = await loadRegistry();
  const spec = checkSpec(specInput(what, parameterFlags, registry, 'generate', target), registry);
  const result = generateChecked(spec, { out, check });
  const { name, className, packageName } = spec.structure;
  const summary = [
    `Generated ${name} for ${spec.targets.join(', ')}: ${result.files.length} files. Import { ${className ? 'create' : 'spec, kernels'} } from ${join(out, 'index.mjs')}.`,
  ];
  if (spec.python) summary.push(PYTHON_TOO);
  else if (className) summary.push(...notInstalled(packageName, out));
  return { ...result, summary };
}

/** Returns the exit code. */
export async function runGenerate(
  what: string,
  words: readonly string[],
  flags: GenerateFlags,
): Promise<number> {
  const { stale, summary } = await (/\.ts$/i.test(what) ? fromKernelFile : fromSpec)(
    what,
    words,
    flags,
  );
  if (stale.length === 0) {
    console.log(`${flags.out} is up to date.`);
  } else if (flags.check) {
    const more = stale.length > MOST_LISTED ? [`and ${stale.length - MOST_LISTED} more`] : [];
    const list = [...stale.slice(0, MOST_LISTED), ...more].map((line) => `  ${line}\n`).join('');
    console.error(`${flags.out} is stale:\n${list}Run the same command without --check.`);
    return 1;
  } else {
    console.log(summary.join('\n'));
  }
  return 0;
}
