/**
 * A bijection on 32 bits, so consecutive inputs give distinct random-looking outputs. It shares no
 * constant with a hash function under test.
 */
export function scramble(x: number): number {
  x = (x + 0x6a09e667) | 0;
  x = Math.imul(x ^ (x >>> 17), 0xed5ad4bb);
  x = Math.imul(x ^ (x >>> 11), 0xac4c1b51);
  x = Math.imul(x ^ (x >>> 15), 0x31848bab);
  return (x ^ (x >>> 14)) >>> 0;
}

/** Position `i` of a fixed shuffle of 0 to 2^bits - 1, for 1 to 30 bits. */
export function shuffled(i: number, bits: number): number {
  const mask = (1 << bits) - 1;
  const half = (bits + 1) >> 1;
  for (let round = 0; round < 3; round++) {
    i = (Math.imul(i, 0x2c1b3c6d) + 0x297a2d39) & mask;
    i ^= i >>> half;
  }
  return i;
}

export function tabulate(length: number, at: (i: number) => number): Uint32Array {
  const array = new Uint32Array(length);
  for (let i = 0; i < length; i++) array[i] = at(i);
  return array;
}
