/** Word `i` of a text runs from `bounds[2 * i]` up to `bounds[2 * i + 1]`. */
export type Bounds = Uint32Array;

const APOSTROPHE = 0x27;
const [UNKNOWN, SEPARATOR, MARK, ALPHANUMERIC] = [0, 1, 2, 3];

/** The class of each code point, filled in as they are met. */
const classes = new Uint8Array(0x110000);

function classify(codePoint: number): number {
  const character = String.fromCodePoint(codePoint);
  if (/[\p{L}\p{N}]/u.test(character)) return (classes[codePoint] = ALPHANUMERIC);
  return (classes[codePoint] = /\p{M}/u.test(character) ? MARK : SEPARATOR);
}

function classOf(codePoint: number): number {
  const known = classes[codePoint];
  return known === UNKNOWN ? classify(codePoint) : known;
}

/** Gives one spelling to words that differ only in case, composition or style of apostrophe. */
export function fold(text: string): string {
  return text.toLowerCase().normalize('NFC').replaceAll('’', "'");
}

/** A word is a run of letters and digits of any script, with their marks and inner apostrophes. */
export function findWords(text: string): Bounds {
  const bounds = new Uint32Array(text.length + 1);
  let count = 0;
  let inWord = false;
  for (let i = 0; i < text.length; i++) {
    const codePoint = text.codePointAt(i) as number;
    const kind = classOf(codePoint);
    if (inWord ? kind === SEPARATOR : kind === ALPHANUMERIC) {
      const joins =
        codePoint === APOSTROPHE && classOf(text.codePointAt(i + 1) ?? 0) === ALPHANUMERIC;
      if (!joins) {
        bounds[count++] = i;
        inWord = !inWord;
      }
    }
    if (codePoint > 0xffff) i++;
  }
  if (inWord) bounds[count++] = text.length;
  return bounds.subarray(0, count);
}

export function wordStrings(text: string, bounds: Bounds): string[] {
  const words = new Array<string>(bounds.length / 2);
  for (let i = 0; i < words.length; i++) words[i] = text.slice(bounds[2 * i], bounds[2 * i + 1]);
  return words;
}

/** A 64-bit fingerprint of each word: two 32-bit hashes, which need no BigInt arithmetic. */
export function wordKeys(text: string, bounds: Bounds): BigUint64Array {
  const halves = new Int32Array(bounds.length);
  for (let word = 0; word < bounds.length; word += 2) {
    let low = 0x243f6a88;
    let high = 0x13198a2e;
    for (let i = bounds[word], end = bounds[word + 1]; i < end; i++) {
      const unit = text.charCodeAt(i);
      low = Math.imul(low ^ unit, 0x9e3779b1);
      low ^= low >>> 15;
      high = Math.imul(high ^ unit, 0x85ebca6b);
      high ^= high >>> 13;
    }
    halves[word] = low;
    halves[word + 1] = high;
  }
  return new BigUint64Array(halves.buffer);
}

export function keyOf(word: string): bigint {
  return wordKeys(word, Uint32Array.of(0, word.length))[0];
}
