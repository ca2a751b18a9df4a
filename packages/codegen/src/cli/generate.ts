import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { KernelFile } from '../custom/generate.js';
import { generateChecked, type GenerateResult } from '../generate.js';
import { readSpecFile } from '../spec/read-file.js';
import { loadRegistry, resolveFrom, type Registry } from '../spec/structures.js';
import { checkOutputs, checkSpec, type SpecInput } from '../spec/validate.js';
import { flagOf, flagOfConstant, parseConstantFlags, parseParameterFlags } from './flags.js';

export interface GenerateFlags {
  readonly out: string;
  readonly target?: string[];
  readonly check?: boolean;
}

const MOST_LISTED = 10;

function baseSpec(what: string, { structures }: Registry): SpecInput {
  const isStructure = structures.some((structure) => structure.name === what);
  const isFile = /[./\\]/.test(what) || (existsSync(what) && statSync(what).isFile());
  if (isFile && !isStructure) return readSpecFile(what);
  return {
    fields: { structure: what },
    placeOf: (field) => (field === 'structure' ? 'generate' : flagOf(field)),
  };
}

/** `summary` is for a run that has changed the folder. */
interface Outcome extends GenerateResult {
  readonly summary: readonly string[];
}

const PYTHON_TOO = 'The folder is also a Python package, with the same exports.';

const notInstalled = (packageName: string, out: string): string[] =>
  resolveFrom(resolve(out), packageName)
    ? []
    : [`It imports ${packageName}, which is not installed in ${out} or above it.`];

function fromKernelFile(
  path: string,
  constantFlags: readonly string[],
  { out, target, check }: GenerateFlags,
): Outcome {
  const outputs = checkOutputs(target, '--target');
  const file = new KernelFile(path);
  const constants = parseConstantFlags(constantFlags, file.constants);
  const result = file.generate({ ...outputs, constants, placeOf: flagOfConstant }, { out, check });
  const summary = [
    `Generated ${path} for ${outputs.targets.join(', ')}: ${result.files.length} files. Import { load } from ${join(out, 'index.mjs')}.`,
    ...(outputs.python ? [PYTHON_TOO] : notInstalled('@warpsmith/runtime', out)),
  ];
  return { ...result, summary };
}

/** Flags override a spec file's fields. */
async function fromSpec(
  what: string,
  parameterFlags: readonly string[],
  { out, target, check }: GenerateFlags,
): Promise<Outcome> {
  const registry = await loadRegistry();
  const base = baseSpec(what, registry);
  const named = registry.structures.find(({ name }) => name === base.fields.structure);
  const flags = parseParameterFlags(parameterFlags, named?.parameters ?? {});
  if (target) flags.set('targets', { flag: '--target', value: target });
  const overrides = Object.fromEntries([...flags].map(([name, { value }]) => [name, value]));
  const spec = checkSpec(
    {
      fields: { ...base.fields, ...overrides },
      placeOf: (field) => flags.get(field)?.flag ?? base.placeOf(field),
    },
    registry,
  );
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
