/** The zod schema of each structure's spec, and the JSON Schema that editors use. */
import { FUNCTION_TEXT, TARGETS, type Parameter } from '@warpsmith/runtime/structure';
import { z } from 'zod';
import type { Structure } from './structures.js';

/** The kernel targets, and the language other than TypeScript that a spec can be used from. */
export const OUTPUTS = [...TARGETS, 'python'] as const;
export type Output = (typeof OUTPUTS)[number];

export const targetsSchema = z
  .array(z.enum(OUTPUTS))
  .min(1)
  .default([...TARGETS])
  .describe('The targets to generate code for. python alone takes the kernels of all three.');

function valueSchema(parameter: Parameter): z.ZodType {
  if (parameter.type === 'boolean') return z.boolean();
  if (parameter.type === 'choice') return z.literal([...parameter.choices]);
  if (parameter.type === 'function') {
    const text = z.string().max(parameter.max);
    if (!parameter.choices) return text;
    return z.union([z.literal([...parameter.choices]), text.regex(FUNCTION_TEXT)]);
  }
  return (parameter.type === 'integer' ? z.int() : z.number())
    .min(parameter.min)
    .max(parameter.max);
}

function parameterSchema(parameter: Parameter): z.ZodType {
  const schema = valueSchema(parameter).describe(parameter.description);
  return parameter.default === undefined ? schema.optional() : schema.default(parameter.default);
}

export function specSchema(structure: Structure): z.ZodObject {
  const parameters = Object.entries(structure.parameters).map(
    ([name, parameter]) => [name, parameterSchema(parameter)] as const,
  );
  return z.strictObject({
    $schema: z.string().optional(),
    structure: z.literal(structure.name).describe(structure.summary),
    targets: targetsSchema,
    ...Object.fromEntries(parameters),
  });
}

export function jsonSchema(structures: readonly Structure[]): object {
  const schema = z.toJSONSchema(z.union(structures.map(specSchema)), {
    io: 'input',
    target: 'draft-7',
  });
  // VS Code reads the last two, and then accepts what our reader does.
  return { ...schema, title: 'Warpsmith spec', allowComments: true, allowTrailingCommas: true };
}
