/** Maps keys of any type to unsigned words that compare in the wanted order. */
import { bitcast, u32, u64 } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';

/** An order is the sum of these. 0 is that of unsigned keys. */
export const ORDER_SIGNED: u32 = 1;
/** -0 is below +0, and every NaN is one value above infinity. */
export const ORDER_FLOAT: u32 = 2;
export const ORDER_DESCENDING: u32 = 4;
/** With ORDER_FLOAT: -0 equals +0. */
export const ORDER_ONE_ZERO: u32 = 8;

const SIGN: u32 = 0x80000000;

export function orderedFloat(bits: u32, order: u32): u32 {
  const isZero = bits === SIGN && (order & ORDER_ONE_ZERO) !== 0;
  const flipped = bits >= SIGN && !isZero ? ~bits : bits | SIGN;
  return (bits & ~SIGN) > 0x7f800000 ? 0xffffffff : flipped;
}

export function ordered(key: Key, order: u32): Key {
  const reverse = -u32((order & ORDER_DESCENDING) !== 0);
  const top = key[KEY_WORDS - 1];
  const signed = top ^ ((order & ORDER_SIGNED) << 31);
  if (KEY_WORDS === 2) return [key[0] ^ reverse, signed ^ reverse];
  return [((order & ORDER_FLOAT) !== 0 ? orderedFloat(top, order) : signed) ^ reverse];
}

export { isBelow } from '../shared/ranks.js';

/** The 32 bits from bit `first` up. */
export function bitsFrom(key: Key, first: u32): u32 {
  return KEY_WORDS === 1 ? key[0] >>> first : u32(bitcast<u64>(key) >> first);
}
