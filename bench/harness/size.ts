/** A suite's size is a number of bits, which need not be whole. */
export const countOf = (bits: number): number => Math.round(2 ** bits);
