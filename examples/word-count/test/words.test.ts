import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkedCounts, countWithMap } from '../check.js';
import { findWords, fold, keyOf, wordKeys, wordStrings } from '../words.js';

const split = (text) => wordStrings(text, findWords(text));

describe('words', () => {
  test.each([
    ['', []],
    [' ,.\r\n', []],
    ['a', ['a']],
    ['a b c', ['a', 'b', 'c']],
    ['The cat,\r\nthe CAT.', ['the', 'cat', 'the', 'cat']],
    ["Don't, DON’T 'quote' dogs' a''b", ["don't", "don't", 'quote', 'dogs', 'a', 'b']],
    ['well-known snake_case 221B 3.14', ['well', 'known', 'snake', 'case', '221b', '3', '14']],
    ['«Привет», ПРИВЕТ — Ёж', ['привет', 'привет', 'ёж']],
    ['ΟΔΟΣ οδος', ['οδος', 'οδος']],
    ['Caf\u00e9 CAFE\u0301', ['caf\u00e9', 'caf\u00e9']],
    ['हिन्दी भाषा', ['हिन्दी', 'भाषा']],
    ['\u{10400}\u{10428} a😀b ❤\ufe0f', ['\u{10428}\u{10428}', 'a', 'b']],
    ['no\u00a0break\ufeffmark', ['no', 'break', 'mark']],
  ])('%j', (text, words) => {
    expect(split(fold(text))).toEqual(words);
  });

  test('agree with a regular expression', () => {
    const unit = fc.constantFrom(..."ab1 '\nя\u0301😀\u{10428}", '\ud801');
    const word = /[\p{L}\p{N}](?:[\p{L}\p{N}\p{M}]|'(?=[\p{L}\p{N}]))*/gu;
    fc.assert(
      fc.property(fc.string({ unit }), (text) => {
        expect(split(text)).toEqual(text.match(word) ?? []);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe('keys', () => {
  test('depend on the word and not on its place', () => {
    const text = 'ab ba ab aba';
    const keys = [...wordKeys(text, findWords(text))];
    expect(keys).toEqual(['ab', 'ba', 'ab', 'aba'].map((word) => keyOf(word)));
    expect(new Set(keys).size).toBe(3);
  });

  test('differ for more words than 32 bits could tell apart', () => {
    const text = Array.from({ length: 500_000 }, (_, i) => (i * 7919).toString(36)).join(' ');
    expect(new Set(wordKeys(text, findWords(text))).size).toBe(500_000);
  });
});

describe('the check against Map', () => {
  const expected = countWithMap(['to', 'be', 'or', 'to', 'be', 'to']);
  const table = (text, counts) => ({
    keys: wordKeys(text, findWords(text)),
    values: Uint32Array.from(counts),
  });

  test('ranks counts that are right', () => {
    expect(checkedCounts(table('or to be', [1, 3, 2]), expected)).toEqual([
      { word: 'to', count: 3 },
      { word: 'be', count: 2 },
      { word: 'or', count: 1 },
    ]);
  });

  test.each([
    ['a wrong count', table('or to be', [1, 2, 2]), 'counts 2 of "to", Map 3'],
    ['a lost word', table('to be', [3, 2]), 'no count for "or"'],
    ['a stray key', table('or to be not', [1, 3, 2, 1]), 'for no word'],
    ['a repeated key', table('to to be', [3, 3, 2]), 'twice'],
  ])('catches %s', (_, counts, message) => {
    expect(() => checkedCounts(counts, expected)).toThrow(message);
  });

  test('catches two words with one key', () => {
    const merged = { keys: BigUint64Array.of(2n), values: Uint32Array.of(6) };
    expect(() => checkedCounts(merged, expected, (word) => BigInt(word.length))).toThrow(
      '"to" and "be" have the same 64-bit key',
    );
  });
});
