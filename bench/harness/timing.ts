import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

export interface Timed<T> {
  seconds: number;
  result: T;
}

export async function timed<T>(work: () => T | Promise<T>): Promise<Timed<T>> {
  const start = performance.now();
  const result = await work();
  return { seconds: (performance.now() - start) / 1000, result };
}

export function median(numbers: readonly number[]): number {
  const sorted = numbers.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc') as () => void;

/** Keeps one contender's garbage from being collected on the next one's clock. */
export function collectGarbage(): void {
  // Array buffers are freed in the background; a second collection waits for that to end.
  gc();
  gc();
}
