/** Turns `--bucket-size 15` into spec fields. The schema, not this file, judges the values. */
import type { Parameter } from '@warpsmith/runtime/structure';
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
  parameters: Readonly<Record<string, Parameter>>,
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
    fields.set(name, { flag: `--${flag}`, value: text === undefined ? !negated : valueOf(text) });
  }
  return fields;
}
