/** A whole entry in consecutive words, as the stash and the walkers hold it. */
import { zero, type Buffer, type u32 } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { HAS_VALUE, VALUE_WORDS, type Value } from '../shared/values.js';

export const ENTRY_WORDS: u32 = KEY_WORDS + (HAS_VALUE ? VALUE_WORDS : 0);

export function keyIn(words: Buffer<u32>, entry: u32): Key {
  const key = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++) key[word] = words[entry + word];
  return key;
}

export function valueIn(words: Buffer<u32>, entry: u32): Value {
  const value = zero<Value>();
  if (!HAS_VALUE) return value;
  for (let word = 0; word < VALUE_WORDS; word++) value[word] = words[entry + KEY_WORDS + word];
  return value;
}

export function putValue(words: Buffer<u32>, entry: u32, value: Value): void {
  if (!HAS_VALUE) return;
  for (let word = 0; word < VALUE_WORDS; word++) words[entry + KEY_WORDS + word] = value[word];
}

export function putEntry(words: Buffer<u32>, entry: u32, key: Key, value: Value): void {
  for (let word = 0; word < KEY_WORDS; word++) words[entry + word] = key[word];
  putValue(words, entry, value);
}
