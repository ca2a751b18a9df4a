/** Patterns as lists of bytes: their limits, their case, and their way to the device. */
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import { ArgumentError, type Backend, type Memory } from '@warpsmith/runtime/structure';

/** Preparing patterns takes host memory in proportion to their bytes. */
export const MOST_PATTERN_BYTES = 2 ** 22;

/** `total` counts this pattern and those before it. */
export function checkPatternLength(name: string, length: number, total: number): void {
  if (length === 0) throw new ArgumentError(`${name} is empty, and so would match everywhere.`);
  if (total > MOST_PATTERN_BYTES) {
    throw new ArgumentError(
      `${name} brings the patterns to ${total} bytes, but a search takes at most ${MOST_PATTERN_BYTES}.`,
    );
  }
}

export function lowerCase(bytes: number[]): number[] {
  const lowered: number[] = [];
  for (const byte of bytes) lowered.push(byte >= 65 && byte <= 90 ? byte + 32 : byte);
  return lowered;
}

export function zeros(count: number): number[] {
  const list: number[] = [];
  while (list.length < count) list.push(0);
  return list;
}

export async function uploadWords(
  backend: Backend,
  held: Scratch,
  words: number[],
): Promise<Memory> {
  const memory = await held.words(words.length);
  await backend.writeWords(memory, 0, words);
  return memory;
}

export async function uploadBytes(
  backend: Backend,
  held: Scratch,
  bytes: number[],
): Promise<Memory> {
  const words: number[] = [];
  for (let first = 0; first < bytes.length; first += 4) {
    let word = 0;
    for (let at = Math.min(first + 4, bytes.length) - 1; at >= first; at -= 1) {
      word = word * 256 + bytes[at];
    }
    words.push(word);
  }
  return await uploadWords(backend, held, words);
}
