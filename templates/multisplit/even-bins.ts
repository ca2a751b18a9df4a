/** Bins of equal width, in integer arithmetic, so that they are exact and every device agrees. */
import { bitcast, i32, i64, max, min, mulHigh, u32, u64 } from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import { ORDER_FLOAT, ORDER_SIGNED, orderedFloat } from './order.js';

/** From `low` up to but not including `high`: the words of integers modulo 2^64, or floats' bits. */
export interface Range {
  lowBottom: u32;
  lowTop: u32;
  highBottom: u32;
  highTop: u32;
}

/** Keys are placed on a line of 64-bit integers, where the range is `origin` to `origin + last`. */
export interface EvenBins {
  origin: u64;
  last: u64;
  /** Moves the highest bit of `last` to bit 63. */
  shift: u32;
  /** Turns the top word of a shifted distance into bins, with 38 bits of fraction. */
  scale: u32;
  /** For floats, the larger exponent of the range's ends. */
  exponent: u32;
}

function exponentOf(bits: u32): u32 {
  return max(1, (bits >>> 23) & 0xff);
}

/** A float of at most this exponent, in fixed point of 62 bits, rounded down. */
function fixedPoint(bits: u32, exponent: u32): u64 {
  const isNormal = (bits & 0x7f800000) !== 0;
  const size = i64(u64((bits & 0x7fffff) | (u32(isNormal) << 23)) << 38);
  const sign = i64(i32(bits) >> 31);
  return u64(((size ^ sign) - sign) >> min(63, exponent - exponentOf(bits)));
}

function isFloat(order: u32): boolean {
  return KEY_WORDS === 1 && (order & ORDER_FLOAT) !== 0;
}

export function planBins(range: Range, order: u32, bins: u32): EvenBins {
  const exponent = max(exponentOf(range.lowBottom), exponentOf(range.highBottom));
  let origin = (u64(range.lowTop) << 32) | u64(range.lowBottom);
  let end = (u64(range.highTop) << 32) | u64(range.highBottom);
  if (isFloat(order)) {
    origin = fixedPoint(range.lowBottom, exponent);
    end = fixedPoint(range.highBottom, exponent);
  }
  const last = end - origin - u64(1);
  let shift: u32 = 0;
  for (let bits: u32 = 32; bits > 0; bits /= 2) {
    if ((last << shift) >> (64 - bits) === u64(0)) shift += bits;
  }
  // The top word of the shifted width, from 2^31 to 2^32, divides bins * 2^38 a bit at a time.
  const divisor = ((((last + u64(1)) << shift) - u64(1)) >> 32) + u64(1);
  let rest = u64(bins) << 6;
  let scale: u32 = 0;
  for (let bit: u32 = 0; bit < 32; bit++) {
    rest = rest << 1;
    scale = scale * 2 + u32(rest >= divisor);
    if (rest >= divisor) rest -= divisor;
  }
  return { origin, last, shift, scale, exponent };
}

/** `distance * bins / (last + 1)`, rounded down. */
function binAt(even: EvenBins, distance: u64, bins: u32): u32 {
  // In 64ths of a bin. The guess is off by less than 4, so with 8 more it is never too low.
  const guess = mulHigh(u32((distance << even.shift) >> 32), even.scale) + 8;
  const edge = guess >>> 6;
  // This near an edge, the difference is small enough for its sign to survive wrapping.
  const isNear = (guess & 63) < 16;
  const past = i64(distance * u64(bins) - u64(edge) * (even.last + u64(1)));
  return edge - (u32(isNear) & u32(past < i64(0)));
}

/** `bins` for a key outside the range, as every NaN is. */
export function evenBinOf(even: EvenBins, range: Range, key: Key, order: u32, bins: u32): u32 {
  if (isFloat(order)) {
    const rank = orderedFloat(key[0], order);
    if (rank < orderedFloat(range.lowBottom, order)) return bins;
    if (rank >= orderedFloat(range.highBottom, order)) return bins;
    return binAt(even, min(fixedPoint(key[0], even.exponent) - even.origin, even.last), bins);
  }
  let place = (order & ORDER_SIGNED) !== 0 ? u64(i64(i32(key[0]))) : u64(key[0]);
  if (KEY_WORDS === 2) place = bitcast<u64>(key);
  const distance = place - even.origin;
  return distance > even.last ? bins : binAt(even, distance, bins);
}
