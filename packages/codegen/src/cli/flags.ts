/** Turns `--bucket-size 15` into spec fields. The schema, not this file, judges the values. */
import type { Declared } from '../custom/constants.js';
import { SpecError } from '../errors.js';

export const flagOf = (name: string): string =>
  `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

const nameOf = (flag: string): string =>
  flag.replace(/-([a-z])/g, (_, letter: string) => letter.toUpperCase());

function valueOf(text: string): string | number | boolean {
  if (text === 'true' || text === 'false') return text === 'true';
  return /^(-?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|0x[\da-f]+)$/i.test(text) ? Number(text) : text;
}

/** The flags depend on the structure, which may be named in a file, so they are read in a second pass. */
export function parseParameterFlags(
  words: readonly string[],
  parameters: Readonly<Record<string, { readonly type: string }>>,
): Map<string, { flag: string; value: unknown }> {
  const fields = new Map<string, { flag: string; value: unknown }>();
  const isSwitch = (name: string): boolean =>
    Object.hasOwn(parameters, name) && parameters[name].type === 'boolean';
  for (let i = 0; i < words.length; i++) {
    const [, flag, attached] = /^--([^=]+)(?:=(.*))?$/s.exec(words[i]) ?? [];
    if (flag === undefined) {
      throw new SpecError(
        `Unexpected ${JSON.stringify(words[i])}: give each parameter as --name value.`,
      );
    }
    const negated =
      flag.startsWith('no-') && attached === undefined && isSwitch(nameOf(flag.slice(3)));
    const name = nameOf(negated ? flag.slice(3) : flag);
    const takesNext =
      attached === undefined && !negated && words[i + 1]?.startsWith('--') === false;
    const text = takesNext ? words[++i] : (attached as string | undefined);
    if (text === undefined && Object.hasOwn(parameters, name) && !isSwitch(name)) {
      throw new SpecError(`--${flag} needs a value.`);
    }
    if (fields.has(name)) throw new SpecError(`--${flag} is given twice. Remove one.`);
    const isText = Object.hasOwn(parameters, name) && parameters[name].type === 'string';
    const value = text === undefined ? !negated : isText ? text : valueOf(text);
    fields.set(name, { flag: `--${flag}`, value });
  }
  return fields;
}

export const flagOfConstant = (name: string): string =>
  `--${name.toLowerCase().replaceAll('_', '-')}`;

/** `--bin-count 8` gives a kernel file's BIN_COUNT. */
export function parseConstantFlags(
  words: readonly string[],
  declared: Declared,
): Record<string, unknown> {
  const parameters = [...declared].map(
    ([name, type]) => [nameOf(flagOfConstant(name).slice(2)), { type }] as const,
  );
  const constants = new Map<string, unknown>();
  for (const [name, { flag, value }] of parseParameterFlags(
    words,
    Object.fromEntries(parameters),
  )) {
    const constant = name
      .replace(/(?<=[a-z0-9])[A-Z]/g, '_$&')
      .replaceAll('-', '_')
      .toUpperCase();
    if (constants.has(constant)) throw new SpecError(`${flag} is given twice. Remove one.`);
    constants.set(constant, value);
  }
  return Object.fromEntries(constants);
}
