/** The arrays that a pass moves, by number, so that one loop serves them all. */
import {
  copyWords,
  lineOffset,
  prefetchWords,
  streamWords,
  type Buffer,
  type u32,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS } from '../shared/keys.js';
import { AHEAD, BLOCK } from './cpu-digits.js';
import { type Digits } from './digits.js';
import { type Moves } from './moves.js';

export const KEY_COLUMN: u32 = 0;
const VALUE_COLUMN: u32 = 1;
export const COLUMNS: u32 = 3;

/** A shorter column stays in the cache for whatever reads it next. */
const STREAMED_WORDS: u32 = 1 << 20;

export interface Column {
  index: u32;
  /** Of each item; 0 if the column is not moved. */
  words: u32;
  /** In words. */
  size: u32;
}

export function columnOf(moves: Moves, index: u32, length: u32): Column {
  let words: u32 = moves.movesIds ? 1 : 0;
  if (index === KEY_COLUMN) words = moves.movesKeys ? KEY_WORDS : 0;
  if (index === VALUE_COLUMN) words = moves.numbered ? 1 : moves.valueWords;
  return { index, words, size: length * words };
}

export function readItems(
  digits: Digits,
  moves: Moves,
  column: Column,
  first: u32,
  count: u32,
  items: Buffer<u32>,
): void {
  const words = column.words;
  if (column.index === KEY_COLUMN) {
    copyWords(items, 0, digits.keys, first * words, count * words);
  } else if (column.index !== VALUE_COLUMN) {
    copyWords(items, 0, digits.selector, first, count);
  } else if (moves.numbered) {
    for (let item: u32 = 0; item < BLOCK; item++) items[item] = first + item;
  } else {
    prefetchWords(moves.values, (first + AHEAD) * words, BLOCK * words);
    copyWords(items, 0, moves.values, first * words, count * words);
  }
}

export function outputLineOffset(moves: Moves, column: Column, at: u32): u32 {
  if (column.index === KEY_COLUMN) return lineOffset(moves.keysOut, at);
  if (column.index === VALUE_COLUMN) return lineOffset(moves.valuesOut, at);
  return lineOffset(moves.idsOut, at);
}

export function isStreamed(column: Column): boolean {
  return column.size >= STREAMED_WORDS;
}

export function writeWords(
  moves: Moves,
  column: Column,
  at: u32,
  from: Buffer<u32>,
  first: u32,
  count: u32,
): void {
  if (isStreamed(column)) {
    if (column.index === KEY_COLUMN) streamWords(moves.keysOut, at, from, first, count);
    else if (column.index === VALUE_COLUMN) streamWords(moves.valuesOut, at, from, first, count);
    else streamWords(moves.idsOut, at, from, first, count);
  } else if (column.index === KEY_COLUMN) copyWords(moves.keysOut, at, from, first, count);
  else if (column.index === VALUE_COLUMN) copyWords(moves.valuesOut, at, from, first, count);
  else copyWords(moves.idsOut, at, from, first, count);
}
