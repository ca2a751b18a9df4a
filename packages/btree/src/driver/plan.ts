/** What a spec means: the size of a node, and the kernels that it needs. */
import {
  unsignedValue,
  valueWordsOf,
  withLanes,
  withThreads,
  type Threads,
} from '@warpsmith/maps/driver/modules';
import { viewModule } from '@warpsmith/maps/driver/view';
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
  readonly workgroupSize: number;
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

/** With the fence. */
export function headerWordsOf(settings: Settings): number {
  return HEADER_WORDS + wordsOf(settings.key);
}

export function entryWordsOf(settings: Settings): number {
  return wordsOf(settings.key) + payloadWordsOf(settings);
}

/** Whole 32-byte sectors. */
export function nodeWordsOf(settings: Settings): number {
  return Math.ceil((headerWordsOf(settings) + settings.fanout * entryWordsOf(settings)) / 8) * 8;
}

/** With its word in the list of freed nodes. */
export function bytesPerNode(settings: Settings): number {
  return (nodeWordsOf(settings) + 1) * 4;
}

function nodeConstants(settings: Settings): Record<string, number | string> {
  return {
    KEY_WORDS: wordsOf(settings.key),
    VALUE: unsignedValue(payloadWordsOf(settings)),
    FANOUT: settings.fanout,
    NODE_WORDS: nodeWordsOf(settings),
  };
}

export function treeView(settings: Settings): ModuleRequest {
  return viewModule('btree/view', nodeConstants(settings), settings.key, settings.value);
}

export function treeModule(settings: Settings, target: string): ModuleRequest {
  const threads: Threads = { lanes: settings.lanes, workgroupSize: settings.workgroupSize };
  return withThreads('btree/tree', nodeConstants(settings), target, threads);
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
