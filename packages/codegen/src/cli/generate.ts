import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { generateChecked } from '../generate.js';
import { readSpecFile } from '../spec/read-file.js';
import { loadRegistry, resolveFrom, type Registry } from '../spec/structures.js';
import { checkSpec, type SpecInput } from '../spec/validate.js';
import { flagOf, parseParameterFlags } from './flags.js';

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

/** Returns the exit code. Flags override a spec file's fields. */
export async function runGenerate(
  what: string,
  parameterFlags: readonly string[],
  { out, target, check }: GenerateFlags,
): Promise<number> {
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

  const { files, stale } = generateChecked(spec, { out, check });
  if (stale.length === 0) {
    console.log(`${out} is up to date.`);
  } else if (check) {
    const more = stale.length > MOST_LISTED ? [`and ${stale.length - MOST_LISTED} more`] : [];
    const list = [...stale.slice(0, MOST_LISTED), ...more].map((line) => `  ${line}\n`).join('');
    console.error(`${out} is stale:\n${list}Run the same command without --check.`);
    return 1;
  } else {
    const summary = `${spec.structure.name} for ${spec.targets.join(', ')}: ${files.length} files`;
    console.log(
      `Generated ${summary}. Import { ${spec.structure.className ? 'create' : 'spec, kernels'} } from ${join(out, 'index.mjs')}.`,
    );
    const { packageName } = spec.structure;
    if (spec.python) {
      console.log(`The folder is also a Python package, with the same exports.`);
    } else if (spec.structure.className && !resolveFrom(resolve(out), packageName)) {
      console.log(`It imports ${packageName}, which is not installed in ${out} or above it.`);
    }
  }
  return 0;
}
