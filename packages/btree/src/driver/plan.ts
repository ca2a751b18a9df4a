/** What a spec means: the size of a node, and the kernels that it needs. */
import { unsignedValue, valueWordsOf, withLanes } from '@warpsmith/maps/driver/modules';
import { bitsFor, wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { float, ModuleRequest, SpecProblem } from '@warpsmith/runtime/structure';

/** The meta word, the link and the version. */
const HEADER_WORDS = 3;

/** A checked spec. A number that has no default is 0 when it was not given. */
export interface Settings {
  readonly key: string;
  readonly value: string;
  readonly fanout: number;
  readonly fill: float;
  readonly capacity: number;
  readonly maxBytes: number;
  readonly lanes: number;
  readonly schedule: string;
}

export interface IndexSettings {
  readonly key: string;
  readonly method: string;
  readonly fanout: number;
  readonly reorder: boolean;
  readonly lanes: number;
  readonly schedule: string;
}

/** A set's inner nodes need a word for each child too. */
function payloadWordsOf(settings: Settings): number {
  return Math.max(1, valueWordsOf(settings.value));
}

/** Whole 32-byte sectors. */
export function nodeWordsOf(settings: Settings): number {
  const keyWords = wordsOf(settings.key);
  const words = HEADER_WORDS + keyWords + settings.fanout * (keyWords + payloadWordsOf(settings));
  return Math.ceil(words / 8) * 8;
}

/** With its word in the list of freed nodes. */
export function bytesPerNode(settings: Settings): number {
  return (nodeWordsOf(settings) + 1) * 4;
}

export function treeModule(settings: Settings, target: string): ModuleRequest {
  const constants: Record<string, number | string> = {
    KEY_WORDS: wordsOf(settings.key),
    VALUE: unsignedValue(payloadWordsOf(settings)),
    FANOUT: settings.fanout,
    NODE_WORDS: nodeWordsOf(settings),
  };
  return withLanes('btree/tree', constants, target, settings.lanes);
}

export function indexModule(settings: IndexSettings, target: string): ModuleRequest {
  const constants: Record<string, number | string> = {
    KEY_WORDS: wordsOf(settings.key),
    FANOUT_BITS: bitsFor(settings.fanout),
  };
  return withLanes('btree/sorted', constants, target, settings.lanes);
}

export function problemsOf(settings: Settings): SpecProblem[] {
  const problems: SpecProblem[] = [];
  const least = bytesPerNode(settings);
  if (settings.maxBytes > 0 && settings.maxBytes < least) {
    const message = `maxBytes ${settings.maxBytes} cannot hold one node. Use at least ${least}.`;
    problems.push({ field: 'maxBytes', message });
  }
  return problems;
}
