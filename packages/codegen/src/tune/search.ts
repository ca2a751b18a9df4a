/** Makes one choice at a time, and keeps the fastest right candidate for the next. */
import { WarpsmithError } from '@warpsmith/runtime';
import type { Choice } from '@warpsmith/runtime/structure';
import { WrongResult, type Timing } from './trial.js';

export type Settings = Choice[number];

export const GOALS = ['both', 'find', 'insert'] as const;

export interface Search {
  readonly choices: readonly Choice[];
  readonly goal: (typeof GOALS)[number];
  readonly rounds: number;
  /** One round with these changes to the spec. */
  run(settings: Settings): Promise<Timing>;
  /** After each of `roundCount` rounds, and in place of one that a failure made needless. */
  onRound(settings: Settings): void;
  onChoice(outcomes: readonly Outcome[], best: Outcome): void;
}

export interface Outcome {
  /** `{}` for what was best before. */
  readonly change: Settings;
  readonly timings: Timing[];
  failure?: WarpsmithError;
}

/** A gain this small is more likely noise. */
const MARGIN = 0.97;

export const roundCount = ({ choices, rounds }: Pick<Search, 'choices' | 'rounds'>): number =>
  choices.reduce((count, choice) => count + (choice.length + 1) * (rounds + 1), 0);

export function medianOf({ timings }: Outcome, seconds: (timing: Timing) => number): number {
  return timings.map(seconds).sort((a, b) => a - b)[(timings.length - 1) >> 1];
}

/** Rounds are interleaved, so that a slow spell falls on all alike. The first only compiles. */
async function measure(search: Search, best: Settings, choice: Choice): Promise<Outcome[]> {
  const outcomes = [{}, ...choice].map((change): Outcome => ({ change, timings: [] }));
  for (let round = 0; round <= search.rounds; round++) {
    for (const outcome of outcomes) {
      try {
        const timing = outcome.failure
          ? undefined
          : await search.run({ ...best, ...outcome.change });
        if (timing && round > 0) outcome.timings.push(timing);
      } catch (error) {
        if (!(error instanceof WarpsmithError)) throw error;
        outcome.failure = error;
      }
      search.onRound(outcome.change);
    }
  }
  return outcomes;
}

export async function findBest(
  search: Search,
): Promise<{ best: Settings; sawWrongResult: boolean }> {
  const { goal } = search;
  const seconds = (timing: Timing): number =>
    (goal === 'find' ? 0 : timing.insertSeconds) + (goal === 'insert' ? 0 : timing.findSeconds);
  let best: Settings = {};
  let sawWrongResult = false;
  for (const choice of search.choices) {
    const outcomes = await measure(search, best, choice);
    const cost = (outcome: Outcome): number =>
      medianOf(outcome, seconds) * (outcome === outcomes[0] ? MARGIN : 1);
    const [fastest] = outcomes.filter(({ failure }) => !failure).sort((a, b) => cost(a) - cost(b));
    if (!fastest) throw outcomes[0].failure!;
    search.onChoice(outcomes, fastest);
    best = { ...best, ...fastest.change };
    sawWrongResult ||= outcomes.some(({ failure }) => failure instanceof WrongResult);
  }
  return { best, sawWrongResult };
}
