import { existsSync, statSync } from 'node:fs';
import { readSpecFile } from '../spec/read-file.js';
import type { Registry } from '../spec/structures.js';
import type { SpecInput } from '../spec/validate.js';
import { flagOf, parseParameterFlags } from './flags.js';

function baseSpec(what: string, { structures }: Registry, command: string): SpecInput {
  const isStructure = structures.some((structure) => structure.name === what);
  const isFile = /[./\\]/.test(what) || (existsSync(what) && statSync(what).isFile());
  if (isFile && !isStructure) return readSpecFile(what);
  return {
    fields: { structure: what },
    placeOf: (field) => (field === 'structure' ? command : flagOf(field)),
  };
}

/** `what` is a structure's name or a spec file, whose fields the flags override. */
export function specInput(
  what: string,
  words: readonly string[],
  registry: Registry,
  command: string,
  targets?: readonly string[],
): SpecInput {
  const base = baseSpec(what, registry, command);
  const named = registry.structures.find(({ name }) => name === base.fields.structure);
  const flags = parseParameterFlags(words, named?.parameters ?? {});
  if (targets) flags.set('targets', { flag: '--target', value: targets });
  const overrides = Object.fromEntries([...flags].map(([name, { value }]) => [name, value]));
  return {
    fields: { ...base.fields, ...overrides },
    placeOf: (field) => flags.get(field)?.flag ?? base.placeOf(field),
  };
}
