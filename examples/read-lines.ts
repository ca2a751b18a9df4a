/** Reads a text format a line at a time, for errors that name the line. */
import { Readable } from 'node:stream';
import { createInterface } from 'node:readline';
import { progressOf } from './progress.js';
import { asUtf8, stored, unzipped, type Pieces } from './read-stream.js';
import { reasonFor } from './read-text.js';

export interface LineParser<T> {
  /** The words of a line that is not blank. What it throws gets the line's number. */
  take(words: string[]): void;
  finish(): T;
}

const LONGEST_LINE = 2 ** 24;
const LINE_ENDS = [0x0a, 0x0d];

async function* asText(pieces: Pieces): Pieces {
  let unbroken = 0;
  for await (const piece of pieces) {
    if (piece.includes(0))
      throw new Error(
        'it holds NUL bytes, so it is binary, or UTF-16 that needs --encoding utf-16le',
      );
    unbroken = LINE_ENDS.some((end) => piece.includes(end)) ? 0 : unbroken + piece.length;
    if (unbroken > LONGEST_LINE) throw new Error('it has a line of over 16 MiB');
    yield piece;
  }
}

/** A file, gzipped or not, or with `-` standard input. Only comments may be other than ASCII. */
export async function readLines<T>(
  path: string,
  encoding: string,
  parser: LineParser<T>,
): Promise<T> {
  try {
    const progress = await progressOf(path);
    const bytes = unzipped(stored(path, (count) => progress.advance(count)));
    const input = Readable.from(asText(asUtf8(bytes, encoding)));
    let number = 0;
    try {
      for await (const line of createInterface({ input, crlfDelay: Infinity })) {
        number++;
        // To JavaScript a byte-order mark is white space. DOS ended a file with 0x1a.
        const text = line.replace('\x1a', '').trim();
        if (text !== '') atLine(number, () => parser.take(text.split(/\s+/)));
      }
    } finally {
      progress.hide();
      input.destroy();
    }
    return parser.finish();
  } catch (cause) {
    throw new Error(`cannot read ${path}: ${reasonFor(cause)}`, { cause });
  }
}

function atLine(number: number, parse: () => void): void {
  try {
    parse();
  } catch (cause) {
    throw new Error(`line ${number}: ${(cause as Error).message}`, { cause });
  }
}

export const quoted = (word?: string): string =>
  word === undefined ? 'nothing' : JSON.stringify(word.slice(0, 40));

export function integerOf(
  word: string | undefined,
  what: string,
  least: number,
  most: number,
): number {
  // NumPy and spreadsheets write whole numbers as 3466.0 or 3.466000000000000000e+03.
  const value = /^[-+]?\d+(\.0*|\.\d{15,}e\+?\d+)?$/i.test(word ?? '') ? Number(word) : NaN;
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new Error(`${what} must be an integer from ${least} to ${most}, not ${quoted(word)}`);
}

/** Fortran writes an exponent with D. */
export function numberOf(word: string | undefined, what: string): number {
  const isNumber = /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i.test(word ?? '');
  const number = isNumber ? Number(word!.replace(/d/i, 'e')) : NaN;
  if (Number.isFinite(Math.fround(number))) return number;
  throw new Error(`${what} must be a number such as 1.5 that fits 32 bits, not ${quoted(word)}`);
}

/** The words before a comment that starts with one of the `marks`. */
export function beforeComment(words: string[], marks: string): string[] {
  const at = words.findIndex((word) => [...marks].some((mark) => word.includes(mark)));
  if (at < 0) return words;
  const start = words[at].split(new RegExp(`[${marks}]`))[0];
  return start === '' ? words.slice(0, at) : [...words.slice(0, at), start];
}
