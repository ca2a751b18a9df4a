/** What a spec means, and the kernels that it needs. */
import type { ModuleRequest } from '@warpsmith/runtime/structure';

/** A checked spec. `alphabetBits` is 0 when it was not given. */
export interface Settings {
  readonly method: string;
  readonly ignoreCase: boolean;
  readonly alphabetBits: number;
  readonly positionsPerThread: number;
}

const FILTERS: Record<string, string> = {
  twoStage: 'window',
  rabinKarp: 'modulus',
  rabinKarpShift: 'window',
  cooperative: 'deviceScan',
  hybrid: 'tileScan',
};

export function filterOf(settings: Settings, target: string): string {
  return settings.method === 'twoStage' && target === 'cpu' ? 'probes' : FILTERS[settings.method];
}

/** `looksLikeDna` says that the pattern repeats a few distinct bytes. */
export function alphabetBitsOf(settings: Settings, looksLikeDna: boolean): number {
  if (settings.alphabetBits > 0) return settings.alphabetBits;
  return settings.method === 'twoStage' && looksLikeDna ? 2 : 8;
}

export function singleModule(
  settings: Settings,
  target: string,
  isLong: boolean,
  alphabetBits: number,
): ModuleRequest {
  const constants: Record<string, number | string | boolean> = {
    FILTER: filterOf(settings, target),
    IS_LONG: isLong,
    ALPHABET_BITS: alphabetBits,
    POSITIONS: settings.positionsPerThread,
  };
  return { source: 'strmatch/single', constants };
}

export function manyModule(): ModuleRequest {
  return { source: 'strmatch/many', constants: {} };
}

export function hitsModule(): ModuleRequest {
  return { source: 'strmatch/hits', constants: {} };
}
