/** Reads the keys that a spec is tuned with. */
import { createHostArray, type HostArray } from '@warpsmith/runtime/structure';
import { SpecError } from '../errors.js';
import { readText } from '../spec/read-text.js';

export type KeyType = 'u32' | 'i32' | 'u64' | 'i64';
export type Keys = HostArray<KeyType>;

const INTEGER = /^(?:[-+]?\d{1,40}|0x[\da-f]{1,32})$/i;

function numberOf(word: string, type: KeyType): bigint | undefined {
  if (!INTEGER.test(word)) return undefined;
  const number = BigInt(word);
  const wrapped = BigInt[type[0] === 'u' ? 'asUintN' : 'asIntN'](Number(type.slice(1)), number);
  return wrapped === number ? number : undefined;
}

/** A line is one key of `length` integers. `#` starts a comment, and the first line may be titles. */
export function readKeys(path: string, type: KeyType, length: number): Keys {
  const lines = readText(path, 'keys').split(/\r\n?|\n/);
  const keys = createHostArray(type, lines.length * length);
  let count = 0;
  let mayBeTitles = true;
  lines.forEach((line, index) => {
    const words = line
      .split('#')[0]
      .split(/[\s,;"]+/)
      .filter(Boolean);
    const isTitles = mayBeTitles && words.every((word) => /^\p{L}/u.test(word));
    mayBeTitles &&= words.length === 0;
    if (isTitles || words.length === 0) return;
    const place = `${path}:${index + 1}`;
    if (words.length !== length) {
      throw new SpecError(
        `${place}: this line has ${words.length} numbers, but keyLength is ${length}.`,
      );
    }
    for (const word of words) {
      const number = numberOf(word, type);
      if (number === undefined) {
        throw new SpecError(
          `${place}: ${JSON.stringify(word.slice(0, 40))} is no ${type}. Give integers, and their type as --key.`,
        );
      }
      keys[count++] = type.endsWith('64') ? number : Number(number);
    }
  });
  if (count === 0) throw new SpecError(`${path} has no keys.`);
  return keys.subarray(0, count);
}
