import { scramble } from '@warpsmith/conformance';

export const METHODS = ['twoStage', 'rabinKarp', 'rabinKarpShift', 'cooperative', 'hybrid'];

const lower = (byte) => (byte >= 65 && byte <= 90 ? byte + 32 : byte);

/** Tries every start. */
export function naive(text, pattern, ignoreCase = false) {
  const [t, p] = [text, pattern].map((x) =>
    ignoreCase ? Buffer.from(x).map(lower) : Buffer.from(x),
  );
  const offsets = [];
  for (let start = 0; start + p.length <= t.length; start++) {
    let length = 0;
    while (length < p.length && t[start + length] === p[length]) length++;
    if (length === p.length) offsets.push(start);
  }
  return Uint32Array.from(offsets);
}

export function naiveMany(text, patterns, ignoreCase = false) {
  const pairs = patterns
    .flatMap((pattern, id) =>
      Array.from(naive(text, pattern, ignoreCase), (offset) => [offset, id]),
    )
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return {
    offsets: Uint32Array.from(pairs, (pair) => pair[0]),
    patternIds: Uint32Array.from(pairs, (pair) => pair[1]),
  };
}

/** With no alphabet, any bytes. */
export function randomBytes(length, seed, alphabet = undefined) {
  const letters = alphabet && Buffer.from(alphabet);
  const bytes = Buffer.alloc(length);
  for (let i = 0; i < length; i++) {
    const word = scramble(scramble(seed) + i);
    bytes[i] = letters ? letters[word % letters.length] : word;
  }
  return bytes;
}

/** A Fibonacci word's parts overlap themselves in the most ways. */
export function fibonacci(length) {
  let [shorter, word] = ['a', 'ab'];
  while (word.length < length) [shorter, word] = [word, word + shorter];
  return Buffer.from(word.slice(0, length));
}

/** Repeats `unit`, but for a different byte about every `gap`. */
export function blemished(unit, length, gap, seed) {
  const text = Buffer.alloc(length, unit);
  for (let at = scramble(seed) % gap; at < length; at += 1 + (scramble(seed + at) % (2 * gap)))
    text[at] ^= 3;
  return text;
}
