/** Counts the k-mers of a stream of bases. A k-mer is a key of two bits a base, the first highest. */
import { FlatHash } from '@warpsmith/flathash';
import type { Device } from '@warpsmith/runtime';
import type { Pieces } from '../read-stream.js';

const BASES = 'ACGT';
const CODES = new Int8Array(256).fill(-1);
for (const [code, letters] of ['Aa', 'Cc', 'Gg', 'TtUu'].entries()) {
  for (const letter of Buffer.from(letters)) CODES[letter] = code;
}

export interface Census {
  total: number;
  distinct: number;
  /** The commonest first, and then alphabetically. */
  top: [kmer: string, count: number][];
}

/** Any other letter, such as N, and the end of a record, starts the window again. */
async function* batchesOf(bases: Pieces, k: number): AsyncGenerator<BigUint64Array> {
  const mask = 4n ** BigInt(k) - 1n;
  const [lowMask, highMask] = [Number(mask & 0xffffffffn), Number(mask >> 32n)];
  let [low, high, run] = [0, 0, 0];
  for await (const piece of bases) {
    const words = new Uint32Array(2 * piece.length);
    let count = 0;
    for (const letter of piece) {
      run = CODES[letter] < 0 ? 0 : run + 1;
      high = (high << 2) | (low >>> 30);
      low = (low << 2) | (CODES[letter] & 3);
      if (run < k) continue;
      words[2 * count] = low & lowMask;
      words[2 * count++ + 1] = high & highMask;
    }
    yield new BigUint64Array(words.buffer, 0, count);
  }
}

const spell = (key: bigint, k: number): string =>
  Array.from(key.toString(4).padStart(k, '0'), (digit) => BASES[Number(digit)]).join('');

export async function countKmers(
  bases: Pieces,
  k: number,
  top: number,
  device: Device,
): Promise<Census> {
  using counts = await FlatHash.create({ key: 'u64', value: 'u32', device });
  let total = 0;
  for await (const batch of batchesOf(bases, k)) {
    await counts.increment(batch);
    total += batch.length;
  }
  const { keys, values } = await counts.entries();
  const least = top > 0 ? (values.toSorted().at(-top) ?? 0) : Infinity;
  const tied = keys
    .filter((_, i) => values[i] === least)
    .sort()
    .subarray(0, top);
  const chosen = [...keys.filter((_, i) => values[i] > least).sort(), ...tied].slice(0, top);
  const found = (await counts.find(chosen)).values;
  const rows = chosen.map((key, i): [string, number] => [spell(key, k), found[i]]);
  return { total, distinct: keys.length, top: rows.sort((a, b) => b[1] - a[1]) };
}
