/** A structure's parameters as plain data, from which options, flags and schemas are all checked. */
import { ArgumentError } from '../errors.js';
import { closestName, describeValue } from '../options.js';

export type ParameterValue = string | number | boolean;

export type Parameter = {
  readonly description: string;
  /** Changes the generated code, rather than how the driver runs it. */
  readonly generated?: boolean;
  /** Without one, the description says what happens. */
  readonly default?: ParameterValue;
} & (
  | { readonly type: 'choice'; readonly choices: readonly (string | number)[] }
  | { readonly type: 'integer' | 'number'; readonly min: number; readonly max: number }
  | { readonly type: 'boolean' }
  /** The text of a function in the kernel subset, of at most `max` characters, or the name of one of ours. */
  | { readonly type: 'function'; readonly max: number; readonly choices?: readonly string[] }
);

export type Parameters = Readonly<Record<string, Parameter>>;

/** What the parameter accepts, to follow "must be". */
export function describeRange(parameter: Parameter): string {
  if (parameter.type === 'boolean') return 'true or false';
  if (parameter.type === 'function') {
    const named = parameter.choices ? `one of ${parameter.choices.join(', ')}, or ` : '';
    return `${named}a function of at most ${parameter.max} characters`;
  }
  if (parameter.type === 'choice') return `one of ${parameter.choices.join(', ')}`;
  const noun = parameter.type === 'integer' ? 'an integer' : 'a number';
  return `${noun} from ${parameter.min} to ${parameter.max}`;
}

export function describeMismatch(name: string, parameter: Parameter, value: unknown): string {
  const choices = ('choices' in parameter && parameter.choices?.map(String)) || [];
  const near = typeof value === 'string' ? closestName(value, choices) : undefined;
  const hint = near === undefined || near === value ? '' : ` Did you mean "${near}"?`;
  return `${name} must be ${describeRange(parameter)}, not ${describeValue(value)}.${hint}`;
}

/** Tells a function from a misspelt name. */
export const FUNCTION_TEXT = /=>|\{/;

function accepts(parameter: Parameter, value: unknown): boolean {
  if (parameter.type === 'boolean') return typeof value === 'boolean';
  if (parameter.type === 'function') {
    if (typeof value !== 'string' || value.length > parameter.max) return false;
    return !parameter.choices || parameter.choices.includes(value) || FUNCTION_TEXT.test(value);
  }
  if (parameter.type === 'choice') return parameter.choices.includes(value as string);
  if (typeof value !== 'number' || !(value >= parameter.min && value <= parameter.max))
    return false;
  return parameter.type === 'number' || Number.isInteger(value);
}

export function checkParameter(name: string, parameter: Parameter, value: unknown): void {
  if (!accepts(parameter, value)) throw new ArgumentError(describeMismatch(name, parameter, value));
}

/** Checks the given values and fills in the defaults. Other fields are left out. */
export function resolveParameters(
  parameters: Parameters,
  given: Readonly<Record<string, unknown>>,
): Record<string, ParameterValue> {
  const resolved: Record<string, ParameterValue> = {};
  for (const [name, parameter] of Object.entries(parameters)) {
    const stated = given[name] === undefined ? parameter.default : given[name];
    const isCode = parameter.type === 'function' && typeof stated === 'function';
    const value = isCode ? String(stated) : stated;
    if (value === undefined) continue;
    checkParameter(name, parameter, value);
    resolved[name] = value as ParameterValue;
  }
  return resolved;
}
