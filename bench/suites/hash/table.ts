import type { Timed } from '../../harness/timing.js';
import type { Answers, Keys, MixedBatch, Pairs } from './data.js';

/** A hash map under test. Each times its own work, in seconds, summed over the repetitions. */
export interface Table {
  /** Inserts into a new table, `repeats` times over. Only peers make use of `reserve`. */
  build(pairs: Pairs, reserve: number, repeats: number): Promise<number>;
  /** Gives the answers of every repetition that kept its own. */
  find(keys: Keys, repeats: number): Promise<Timed<Answers[]>>;
  size(): Promise<number>;
  /** Undefined where the table cannot tell. */
  bytes(): Promise<number | undefined>;
  dispose(): unknown;
}

export interface MutableTable extends Table {
  erase(keys: Keys): Promise<number>;
  apply(batch: MixedBatch): Promise<Timed<Answers>>;
}

export interface TableKind<T extends Table = MutableTable> {
  name: string;
  open(): T;
}

export function emptyAnswers(length: number): Answers {
  return { values: new Uint32Array(length), found: new Uint8Array(length) };
}
