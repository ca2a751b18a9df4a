/** Checks a spec, wherever it came from, and reports every problem with its place and its fix. */
import {
  TARGETS,
  closestName,
  describeMismatch,
  type ParameterValue,
  type Target,
} from '@warpsmith/runtime/structure';
import type { z } from 'zod';
import { SpecError } from '../errors.js';
import { OUTPUTS, specSchema, targetsSchema } from './schema.js';
import type { Registry, Structure } from './structures.js';

export interface SpecInput {
  readonly fields: Readonly<Record<string, unknown>>;
  /** Where the field was written, such as `spec.json:3:5` or `--bucket-size`. */
  placeOf(field: string): string;
}

export interface Outputs {
  readonly targets: readonly Target[];
  /** Whether the output folder is also a Python package. */
  readonly python?: boolean;
}

export interface CheckedSpec extends Outputs {
  readonly structure: Structure;
  /** With defaults filled in, in the structure's own order. */
  readonly values: Readonly<Record<string, ParameterValue>>;
}

type Problem = readonly [field: string, message: string];

const quote = (text: unknown): string => JSON.stringify(text)?.slice(0, 60) ?? 'nothing';

function didYouMean(name: unknown, known: readonly string[]): string {
  const near =
    typeof name === 'string' ? closestName(name.replace(/[-_ ]/g, ''), known) : undefined;
  return near ? `Did you mean "${near}"?` : `Use one of: ${known.join(', ')}.`;
}

function fail(input: SpecInput, problems: readonly Problem[]): never {
  const lines = problems.map(([field, message]) => `${input.placeOf(field)}: ${message}`);
  throw new SpecError([...new Set(lines)].join('\n'));
}

function findStructure(input: SpecInput, { structures, missing }: Registry): Structure {
  const name = input.fields.structure;
  const structure = structures.find((candidate) => candidate.name === name);
  if (structure) return structure;
  const misspelt = Object.keys(input.fields).find((field) => closestName(field, ['structure']));
  if (name === undefined && misspelt) {
    fail(input, [[misspelt, `unknown field ${quote(misspelt)}. Did you mean "structure"?`]]);
  }
  const problem =
    name === undefined ? 'the field "structure" is missing' : `unknown structure ${quote(name)}`;
  const choices = didYouMean(
    name,
    structures.map((candidate) => candidate.name),
  );
  const install = missing.length > 0 ? ` For more, install ${missing.join(', ')}.` : '';
  fail(input, [['structure', `${problem}. ${choices}${install}`]]);
}

function explain(issue: z.core.$ZodIssue, input: SpecInput, structure: Structure): Problem[] {
  if (issue.code === 'unrecognized_keys') {
    const known = [...Object.keys(structure.parameters), 'targets'];
    return issue.keys.map((key) => [
      key,
      `${structure.name} has no parameter ${quote(key)}. ${didYouMean(key, known)}`,
    ]);
  }
  const field = String(issue.path[0]);
  const value = input.fields[field];
  if (Object.hasOwn(structure.parameters, field)) {
    return [[field, describeMismatch(field, structure.parameters[field], value)]];
  }
  if (field !== 'targets') return [[field, `${field} must be text.`]];
  return [[field, describeTargets(value, issue.path[1] as number | undefined)]];
}

/** `position` is that of the wrong one, if they are a list. */
function describeTargets(targets: unknown, position?: number): string {
  if (position === undefined)
    return `targets must be a list of one or more of ${OUTPUTS.join(', ')}.`;
  const target = (targets as unknown[])[position];
  return `unknown target ${quote(target)}. ${didYouMean(target, OUTPUTS)}`;
}

export function checkOutputs(given: unknown, place: string): Outputs {
  const parsed = targetsSchema.safeParse(given);
  if (!parsed.success) {
    const position = parsed.error.issues[0].path[0] as number | undefined;
    throw new SpecError(`${place}: ${describeTargets(given, position)}`);
  }
  const named = TARGETS.filter((target) => parsed.data.includes(target));
  return { targets: named.length > 0 ? named : TARGETS, python: parsed.data.includes('python') };
}

export function checkSpec(input: SpecInput, registry: Registry): CheckedSpec {
  const structure = findStructure(input, registry);
  const parsed = specSchema(structure).safeParse(input.fields);
  if (!parsed.success) {
    fail(
      input,
      parsed.error.issues.flatMap((issue) => explain(issue, input, structure)),
    );
  }
  const given = parsed.data as Record<string, ParameterValue | undefined>;
  const values: Record<string, ParameterValue> = {};
  for (const name of Object.keys(structure.parameters)) {
    if (given[name] !== undefined) values[name] = given[name];
  }
  const { targets, python } = checkOutputs(parsed.data.targets, input.placeOf('targets'));
  const problems = targets.flatMap((target) => structure.problems(values, target));
  if (problems.length > 0)
    fail(
      input,
      problems.map(({ field, message }) => [field, message]),
    );
  return { structure, targets, values, python };
}
