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

/** Position `i` of a fixed shuffle of the numbers below `count`, which is from 2 to 2^30. */
export function shuffled(i: number, count: number): number {
  const bits = 32 - Math.clz32(count - 1);
  const mask = (1 << bits) - 1;
  const half = (bits + 1) >> 1;
  // The rounds shuffle a power of two. Following a cycle until it comes back in range shuffles fewer.
  do {
    for (let round = 0; round < 3; round++) {
      i = (Math.imul(i, 0x2c1b3c6d) + 0x297a2d39) & mask;
      i ^= i >>> half;
    }
  } while (i >= count);
  return i;
}

export function tabulate(length: number, at: (i: number) => number): Uint32Array {
  const array = new Uint32Array(length);
  for (let i = 0; i < length; i++) array[i] = at(i);
  return array;
}
