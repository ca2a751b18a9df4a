/** Reads a spec file as editors save it: JSON with comments, in UTF-8 or UTF-16. */
import { closeSync, openSync, readSync } from 'node:fs';
import { getNodeValue, parseTree, printParseErrorCode, type ParseError } from 'jsonc-parser';
import { SpecError } from '../errors.js';
import type { SpecInput } from './validate.js';

const MAX_SPEC_BYTES = 1 << 20;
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

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder, not a spec file',
  EACCES: 'permission to read it is denied',
};

/** Stops past the limit, since the size of a pipe or a device is not known beforehand. */
function readBytes(path: string): Buffer {
  const bytes = Buffer.alloc(MAX_SPEC_BYTES + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let got = -1; got !== 0 && length < bytes.length; length += got) {
      got = readSync(file, bytes, length, bytes.length - length, null);
    }
  } catch (cause) {
    const { code = '', message } = cause as NodeJS.ErrnoException;
    throw new SpecError(`${path}: ${READ_FAILURES[code] ?? message}.`, { cause });
  } finally {
    if (file !== undefined) closeSync(file);
  }
  if (length <= MAX_SPEC_BYTES) return bytes.subarray(0, length);
  throw new SpecError(`${path}: a spec file has at most ${MAX_SPEC_BYTES} bytes.`);
}

/** A spec starts with ASCII, so even without a byte-order mark a zero byte shows UTF-16. */
function decode(bytes: Buffer, path: string): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw new SpecError(`${path}: this is UTF-32 or not text. Save the spec as UTF-8.`);
  }
  const littleEndian = (first === 0xff && second === 0xfe) || second === 0;
  const bigEndian = (first === 0xfe && second === 0xff) || first === 0;
  const encoding = littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8';
  // Names and values are ASCII, so bytes of a legacy code page can only be in comments.
  return new TextDecoder(encoding).decode(bytes);
}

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
  return parseSpec(decode(readBytes(path), path), path);
}
