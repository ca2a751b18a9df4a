import { keyOf } from './words.js';

export interface KeyCounts {
  keys: BigUint64Array;
  values: Uint32Array;
}

export type MapCounts = Map<string, { count: number }>;

export interface WordCount {
  word: string;
  count: number;
}

/** Counters are objects so that a repeated word costs one lookup, not a get and a set. */
export function countWithMap(words: readonly string[]): MapCounts {
  const counters: MapCounts = new Map();
  for (const word of words) {
    const counter = counters.get(word);
    if (counter) counter.count++;
    else counters.set(word, { count: 1 });
  }
  return counters;
}

/** The table's counts under their words, most frequent first. Throws unless `Map` agrees. */
export function checkedCounts(table: KeyCounts, expected: MapCounts, key = keyOf): WordCount[] {
  const wordOf = new Map<bigint, string>();
  for (const word of expected.keys()) {
    const fingerprint = key(word);
    const other = wordOf.get(fingerprint);
    if (other !== undefined) {
      throw new Error(`"${other}" and "${word}" have the same 64-bit key, so their counts merged`);
    }
    wordOf.set(fingerprint, word);
  }

  const counts = Array.from(table.keys, (fingerprint, i): WordCount => {
    const word = wordOf.get(fingerprint);
    if (word === undefined) {
      throw new Error(`the table holds key ${fingerprint} twice, or for no word of the text`);
    }
    wordOf.delete(fingerprint);
    const [count, right] = [table.values[i], expected.get(word)?.count];
    if (count !== right) throw new Error(`the table counts ${count} of "${word}", Map ${right}`);
    return { word, count };
  });
  const [lost] = wordOf.values();
  if (lost !== undefined) throw new Error(`the table has no count for "${lost}"`);

  return counts.sort((a, b) => b.count - a.count || (a.word < b.word ? -1 : 1));
}
