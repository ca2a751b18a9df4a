/** Which kernels the shared parts need. They take keys and values as words, whatever their types. */
import { sortModules, wordsOf } from '@warpsmith/multisplit/driver/plan';
import { selectModule } from '@warpsmith/multisplit/driver/primitive-modules';
import type { ModuleRequest } from '@warpsmith/runtime/structure';

export const USUAL_WORKGROUP_SIZE = 128;

export function valueWordsOf(value: string): number {
  return value === 'none' ? 0 : wordsOf(value);
}

/** The value type of kernels that serve every type of this width. */
export function unsignedValue(valueWords: number): string {
  if (valueWords === 0) return 'none';
  return valueWords === 2 ? 'u64' : 'u32';
}

/** Likewise where a value may be a vector. */
export function storedValue(valueWords: number): number | string {
  return valueWords > 2 ? valueWords : unsignedValue(valueWords);
}

export function groupsModule(keyWords: number): ModuleRequest {
  return { source: 'maps/groups', constants: { KEY_WORDS: keyWords } };
}

export function foldsModule(valueWords: number): ModuleRequest {
  return { source: 'maps/folds', constants: { VALUE: storedValue(valueWords) } };
}

export function serialsModule(keyWords: number): ModuleRequest {
  return { source: 'maps/serials', constants: { KEY_WORDS: keyWords } };
}

/** All that a `Grouping` may load. */
export function groupingModules(keyWords: number, valueWords: number): ModuleRequest[] {
  const modules = [groupsModule(keyWords)];
  if (valueWords > 0) modules.push(foldsModule(valueWords));
  return modules;
}

/** All that a `Sorter` may load. */
export function sorterModules(target: string, key: string, value: string): ModuleRequest[] {
  const modules = groupingModules(wordsOf(key), valueWordsOf(value));
  for (const request of sortModules(target, key)) modules.push(request);
  modules.push(selectModule());
  return modules;
}

/** `lanes` is the spec's, which only a GPU's kernels depend on. */
export function withLanes(
  source: string,
  constants: Record<string, number | string>,
  target: string,
  lanes: number,
): ModuleRequest {
  if (target !== 'cpu') constants['LANES'] = lanes;
  return { source, constants };
}

/** What a spec chooses about a GPU's threads. */
export interface Threads {
  readonly lanes: number;
  readonly workgroupSize: number;
}

export function withThreads(
  source: string,
  constants: Record<string, number | string>,
  target: string,
  threads: Threads,
): ModuleRequest {
  if (target !== 'cpu' && threads.workgroupSize !== USUAL_WORKGROUP_SIZE) {
    constants['WORKGROUP_SIZE'] = threads.workgroupSize;
  }
  return withLanes(source, constants, target, threads.lanes);
}
