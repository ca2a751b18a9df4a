/** The arrays that a split or a sort moves, and the spare ones that its passes alternate with. */
import type { Memory } from '@warpsmith/runtime/structure';
import type { Moves } from '../generated/multisplit-split.js';
import { wordsOf } from './plan.js';
import type { Scratch } from './scratch.js';

/** A column that is not used is an empty memory. */
export interface Columns {
  readonly keys: Memory;
  readonly values: Memory;
}

/** What is moved, from where, and to where. The input is never written. */
export interface Cargo {
  readonly key: string;
  /** 0 for keys alone. */
  readonly valueWords: number;
  /** The values are the items' positions, and `input.values` is not read. */
  readonly numbered: boolean;
  readonly input: Columns;
  readonly output: Columns;
}

/** Alternates between the output and one spare copy, so that the last pass fills the output. */
export class Route {
  constructor(
    private readonly cargo: Cargo,
    private readonly spare: Columns,
    readonly passes: number,
  ) {}

  /** The input of a pass. With `passes`, the result. */
  before(step: number): Columns {
    if (step === 0) return this.cargo.input;
    const left = this.passes - step;
    return Math.floor(left / 2) * 2 === left ? this.cargo.output : this.spare;
  }

  moves(step: number, movesKeys: boolean, movesIds: boolean, idsOut: Memory): Moves {
    return {
      values: this.before(step).values,
      valueWords: this.cargo.valueWords,
      numbered: this.cargo.numbered && step === 0,
      movesKeys,
      movesIds,
      keysOut: this.before(step + 1).keys,
      valuesOut: this.before(step + 1).values,
      idsOut,
    };
  }
}

export async function planRoute(
  scratch: Scratch,
  cargo: Cargo,
  limit: number,
  passes: number,
): Promise<Route> {
  const items = passes > 1 ? limit : 0;
  const spare: Columns = {
    keys: await scratch.words(items * wordsOf(cargo.key)),
    values: await scratch.words(items * cargo.valueWords),
  };
  return new Route(cargo, spare, passes);
}
