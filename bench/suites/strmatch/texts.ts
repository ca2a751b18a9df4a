/** The texts to search, and patterns drawn from them. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { scramble } from '../../harness/random.js';

export interface Corpus {
  name: string;
  origin: string;
  /** Repeated to the benchmark's size. */
  sample(): Uint8Array;
}

const DATA = process.env.WARPSMITH_DATA;
const read = (path: string): Buffer => readFileSync(join(DATA!, path));

function commentsOfTypeScript(): Buffer {
  const path = createRequire(import.meta.url).resolve('typescript/lib/lib.dom.d.ts');
  const sentences = readFileSync(path, 'utf8').matchAll(/^\s*\* ([A-Z].*)$/gm);
  return Buffer.from(Array.from(sentences, (match) => match[1]).join('\n'));
}

export const ENGLISH: Corpus = DATA
  ? {
      name: 'English',
      origin: 'film subtitles and Sherlock Holmes (1.5 MB)',
      sample: () => Buffer.concat([read('text/en-sampled.txt'), read('text/sherlock.txt')]),
    }
  : {
      name: 'English',
      origin: 'the comments of lib.dom.d.ts, since WARPSMITH_DATA is not set',
      sample: commentsOfTypeScript,
    };

export const DNA: Corpus = DATA
  ? {
      name: 'DNA',
      origin: 'the chromosome of C. diphtheriae (2.5 MB)',
      sample: () =>
        Buffer.from(
          read('bio/c_diphtheriae.fna')
            .toString()
            .replace(/^>.*|\s/gm, ''),
        ),
    }
  : {
      name: 'DNA',
      origin: 'random bases, since WARPSMITH_DATA is not set',
      sample: () =>
        Uint8Array.from({ length: 2_500_000 }, (_, i) => 'ACGT'.charCodeAt(scramble(i) % 4)),
    };

export interface Searches {
  /** In shared memory, for the worker threads. */
  text: Buffer;
  patterns: Buffer[];
  expected: Uint32Array[];
}

function offsetsOf(text: Buffer, pattern: Buffer): Uint32Array {
  const offsets: number[] = [];
  for (let at = text.indexOf(pattern); at >= 0; at = text.indexOf(pattern, at + 1))
    offsets.push(at);
  return Uint32Array.from(offsets);
}

/** The text repeats, so the matches in its first copy give all the others. */
function repeatedOffsets(text: Buffer, period: number, pattern: Buffer): Uint32Array {
  const first = offsetsOf(text.subarray(0, period + pattern.length - 1), pattern);
  const offsets: number[] = [];
  for (let copy = 0; copy < text.length; copy += period) {
    for (const at of first) if (copy + at + pattern.length <= text.length) offsets.push(copy + at);
  }
  return Uint32Array.from(offsets);
}

export function makeSearches(
  corpus: Corpus,
  bytes: number,
  length: number,
  count: number,
): Searches {
  const sample = corpus.sample();
  const text = Buffer.from(new SharedArrayBuffer(bytes)).fill(sample);
  const patterns = Array.from({ length: count }, (_, i) => {
    const start = scramble(length * 1000 + i) % (bytes - length + 1);
    return Buffer.from(text.subarray(start, start + length));
  });
  const expected = patterns.map((pattern) => repeatedOffsets(text, sample.length, pattern));
  return { text, patterns, expected };
}
