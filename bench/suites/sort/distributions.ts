import { scramble } from '../../harness/random.js';

/** Key `i` of `count`, as a u32. */
export const DISTRIBUTIONS = {
  random: (i) => scramble(i),
  'all equal': () => 0x12345678,
  sorted: (i, count) => i * (2 ** 32 / count),
  reversed: (i, count) => count - 1 - i,
  /** Every bit length is about as likely, so most keys are small. */
  skewed: (i) => scramble(i) >>> (scramble(~i) % 32),
} satisfies Record<string, (i: number, count: number) => number>;

export type Distribution = keyof typeof DISTRIBUTIONS;
