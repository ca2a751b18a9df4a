/** How a pattern overlaps itself, by Gusfield's Z algorithm. */

/** For each shift, the length of the prefix that occurs there. */
function selfOverlaps(bytes: number[]): number[] {
  const overlaps: number[] = [bytes.length];
  let start = 0;
  let end = 0;
  for (let shift = 1; shift < bytes.length; shift += 1) {
    let length = shift < end ? Math.min(overlaps[shift - start], end - shift) : 0;
    while (shift + length < bytes.length && bytes[length] === bytes[shift + length]) length += 1;
    overlaps.push(length);
    if (shift + length > end) {
      start = shift;
      end = shift + length;
    }
  }
  return overlaps;
}

/** The least shift at which the pattern agrees with itself to its end. */
export function periodOf(bytes: number[]): number {
  const overlaps = selfOverlaps(bytes);
  let period = 1;
  while (period < bytes.length && period + overlaps[period] < bytes.length) period += 1;
  return period;
}

/** The first `length` bytes of the pattern repeated without end. */
export function repeated(bytes: number[], period: number, length: number): number[] {
  const longer: number[] = [];
  for (let at = 0; at < length; at += 1) longer.push(at < period ? bytes[at] : longer[at - period]);
  return longer;
}

/** Right for each shift below the period, since two rotations of one period differ within it. */
export function cyclicOverlaps(bytes: number[], period: number): number[] {
  return selfOverlaps(repeated(bytes, period, 2 * period));
}
