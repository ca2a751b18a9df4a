/** Reads a spec file as editors save it: JSON with comments. */
import { getNodeValue, parseTree, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { SpecError } from '../errors.js';
import { readText } from './read-text.js';
import type { SpecInput } from './validate.js';

/** The parser recurses, so this bounds its depth. */
const MAX_BRACKETS = 1024;

const SYNTAX_FIXES: Record<string, string> = {
  InvalidSymbol: 'this is not JSON. Put names and text in straight double quotes',
  PropertyNameExpected: 'a field name in double quotes is expected here',
  ValueExpected: 'a value is expected here',
  ColonExpected: 'add a colon after the field name',
  CommaExpected: 'add a comma before this',
  CloseBraceExpected: 'add the closing }',
  CloseBracketExpected: 'add the closing ]',
  EndOfFileExpected: 'a file holds one spec. Remove what follows it',
  UnexpectedEndOfString: 'add the closing double quote',
  UnexpectedEndOfComment: 'close the comment with */',
};

export function parseSpec(text: string, path: string): SpecInput {
  const placeAt = (offset: number): string => {
    const lines = text.slice(0, offset).split(/\r\n?|\n/);
    return `${path}:${lines.length}:${lines.at(-1)!.length + 1}`;
  };
  if ((text.match(/[[{]/g)?.length ?? 0) > MAX_BRACKETS) {
    throw new SpecError(`${path}: this has far too many brackets to be a spec.`);
  }
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors.length > 0) {
    const code = printParseErrorCode(errors[0].error);
    throw new SpecError(
      `${placeAt(errors[0].offset)}: ${SYNTAX_FIXES[code] ?? `this is not valid JSON (${code})`}.`,
    );
  }
  if (root?.type !== 'object') {
    throw new SpecError(
      `${placeAt(root?.offset ?? 0)}: a spec is one object, as in { "structure": "NAME" }.`,
    );
  }
  const offsets = new Map<string, number>();
  const entries = root.children!.map(({ offset, children }) => {
    const name = children![0].value as string;
    if (offsets.has(name)) {
      throw new SpecError(
        `${placeAt(offset)}: ${JSON.stringify(name)} is given twice. Remove one.`,
      );
    }
    offsets.set(name, offset);
    return [name, getNodeValue(children![1])] as const;
  });
  return {
    fields: Object.fromEntries(entries),
    placeOf: (field) => placeAt(offsets.get(field) ?? root.offset),
  };
}

export function readSpecFile(path: string): SpecInput {
  return parseSpec(readText(path, 'spec'), path);
}
