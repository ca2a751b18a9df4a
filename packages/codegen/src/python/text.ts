/** Python's spelling of names, strings and long lines. */
import { indent } from '../print/printer.js';

export const LINE_WIDTH = 100;

const KEYWORDS = new Set(
  `and as assert async await def del elif except from global is lambda nonlocal not or pass raise
  self with yield len math max min isinstance int float str bool list dict`.split(/\s+/),
);

/** A TypeScript field may have these names. The rest of Python's keywords are in the list above. */
const RESERVED = new Set(
  'False None True break class continue else finally for if import in return try while'.split(' '),
);

/** Classes and constants keep their spelling. */
export function memberName(name: string): string {
  if (RESERVED.has(name)) return `${name}_`;
  if (/^[A-Z]/.test(name)) return name;
  const snake = name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
  return KEYWORDS.has(snake) && !['min', 'max', 'list'].includes(snake) ? `${snake}_` : snake;
}

/** Unlike a member, a variable would hide the built-ins that translated code calls. */
export function variableName(name: string): string {
  const snake = memberName(name);
  return KEYWORDS.has(snake) ? `${snake}_` : snake;
}

export const moduleName = (file: string): string => variableName(file.replaceAll('-', '_'));

export const nest = (lines: readonly string[]): string[] => indent(indent(lines));

export function pythonValue(value: unknown): string {
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (!Array.isArray(value)) return value === undefined ? 'None' : JSON.stringify(value);
  return `(${value.map(pythonValue).join(', ')}${value.length === 1 ? ',' : ''})`;
}

export function docstring(text: string): string[] {
  if (!text) return [];
  const lines = text
    .replaceAll('\\', '\\\\')
    .replaceAll('"', '\\"')
    .replaceAll('\0', '')
    .split('\n');
  return lines.length === 1 ? [`"""${lines[0]}"""`] : [`"""${lines[0]}`, ...lines.slice(1), '"""'];
}

/** The longest outermost bracket pair of a line, and the commas directly inside it. */
function widestBrackets(line: string): number[] | undefined {
  let widest: number[] | undefined;
  let current: number[] = [];
  let depth = 0;
  for (const { 0: token, index } of line.matchAll(/"(?:\\.|[^"\\])*"|[[\](){},]/g)) {
    if ('([{'.includes(token) && depth++ === 0) current = [index];
    if (token === ',' && depth === 1) current.push(index);
    if (!')]}'.includes(token) || --depth !== 0) continue;
    if (index - current[0] > (widest ? widest.at(-1)! - widest[0] : 1))
      widest = [...current, index];
  }
  return widest;
}

/** Puts each argument of an overlong line on a line of its own. */
function fold(line: string): string[] {
  const cuts = line.length > LINE_WIDTH ? widestBrackets(line) : undefined;
  if (!cuts) return [line];
  const margin = /^ */.exec(line)![0];
  const items = cuts.slice(1).map((cut, i) => line.slice(cuts[i] + 1, cut).trim());
  // A comma after a lone item could make a tuple of it.
  const comma = items.length > 1 ? ',' : '';
  const inner = items.filter(Boolean).flatMap((item) => fold(`${margin}    ${item}${comma}`));
  return [line.slice(0, cuts[0] + 1), ...inner, margin + line.slice(cuts.at(-1))];
}

export function foldLongLines(source: string): string {
  let inDocstring = false;
  const lines = source.split('\n').flatMap((line) => {
    const quotes = line.split('"""').length - 1;
    const isProse = inDocstring || quotes > 0 || line.trimStart().startsWith('#');
    if (quotes === 1) inDocstring = !inDocstring;
    return isProse ? [line] : fold(line);
  });
  return lines.join('\n');
}
