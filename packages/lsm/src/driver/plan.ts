/** What a spec means: the memory of an entry, and the kernels that it needs. */
import { valueWordsOf, withLanes } from '@warpsmith/maps/driver/modules';
import { bitsFor, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { ModuleRequest, SpecProblem } from '@warpsmith/runtime/structure';

/** Room for the directory and one block, at any fanout. */
export const FEWEST_ENTRIES = 256;

/** A checked spec. A number that has no default is 0 when it was not given. */
export interface Settings {
  readonly key: string;
  readonly value: string;
  readonly fanout: number;
  readonly autoCleanup: boolean;
  readonly capacity: number;
  readonly maxBytes: number;
  readonly lanes: number;
  readonly schedule: string;
}

/** With a mark, so that an erase never needs more memory than was allowed for. */
export function entryBytesOf(settings: Settings): number {
  return (wordsOf(settings.key) + valueWordsOf(settings.value) + 1) * 4;
}

export function stackModule(settings: Settings, target: string): ModuleRequest {
  const constants: Record<string, number | string> = {
    KEY_WORDS: wordsOf(settings.key),
    FANOUT_BITS: bitsFor(settings.fanout),
  };
  return withLanes('lsm/stack', constants, target, settings.lanes);
}

export function problemsOf(settings: Settings): SpecProblem[] {
  const problems: SpecProblem[] = [];
  const least = FEWEST_ENTRIES * entryBytesOf(settings);
  if (settings.maxBytes > 0 && settings.maxBytes < least) {
    const message = `maxBytes ${settings.maxBytes} cannot hold an empty table. Use at least ${least}.`;
    problems.push({ field: 'maxBytes', message });
  }
  return problems;
}
