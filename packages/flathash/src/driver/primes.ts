function isPrime(number: number): boolean {
  for (let factor = 2; factor * factor <= number; factor += factor === 2 ? 1 : 2) {
    if (Math.floor(number / factor) * factor === number) return false;
  }
  return true;
}

/** The nearest prime from `start`, which is at least 2, in the direction of `step`: 1 or -1. */
export function primeFrom(start: number, step: number): number {
  let number = start;
  while (!isPrime(number)) number += step;
  return number;
}
