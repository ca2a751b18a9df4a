/** The stand-in libraries, and the controls that `native/include/cuda_harness.h` declares. */
import { existsSync } from 'node:fs';
import koffi from 'koffi';
import { libraryPath, WIDTHS, type Width } from './libraries.js';

export { libraryPath, WIDTHS, type Width };

export type FaultKind =
  | 'illegal-address'
  | 'misaligned-address'
  | 'wrong-mask'
  | 'divergent-barrier'
  | 'deadlock'
  | 'livelock'
  | 'shared-memory-limit'
  | 'trap';

export interface Fault {
  readonly kind: FaultKind;
  readonly message: string;
  readonly kernel: string;
  readonly block: readonly [x: number, y: number, z: number];
  readonly thread: readonly [x: number, y: number, z: number];
  readonly seed: number;
  /** The launch's place since the reset, from 1. */
  readonly launch: number;
}

export interface Traffic {
  /** Distinct 128-byte segments, summed over each warp's loads, stores and atomics. */
  readonly transactions: number;
  /** One for each lane that performs one. */
  readonly atomics: number;
}

export interface KernelTraffic extends Traffic {
  readonly launches: number;
  /** By the name of the parameter that points to the memory. */
  readonly parameters: Readonly<Record<string, Traffic>>;
}

/** All but `allocatedBytes` count from the last reset. */
export interface Counters {
  readonly launches: number;
  /** Calls of cuMemAlloc, failed ones too. */
  readonly allocations: number;
  readonly failedAllocations: number;
  readonly allocatedBytes: number;
  readonly spuriousCasFailures: number;
  /** A digest of the order in which threads performed their atomics. */
  readonly interleaving: string;
  /** By entry point. Empty unless `countTraffic` is set. */
  readonly kernels: Readonly<Record<string, KernelTraffic>>;
}

export interface Settings {
  /** Default 1. */
  readonly seed?: number;
  /** The chance that an atomicCAS that would succeed fails instead. Default 0. */
  readonly spuriousCasRate?: number;
  /** Accesses and collectives that may pass without any thread finishing. Default 2^28. */
  readonly stepBudget?: number;
  readonly countTraffic?: boolean;
}

/** Every device that a process opens at one width shares these controls. */
export interface Harness {
  readonly width: Width;
  /** What `openDevice('cuda', …)` takes under the same names. */
  readonly driver: string;
  readonly nvrtc: string;
  /** Finishes queued work, clears the fault and the counters, and replaces every setting. */
  reset(settings?: Settings): void;
  /** Fails `count` calls of cuMemAlloc in a row, starting with the `nth` from now. */
  failAllocations(nth: number, count?: number): void;
  fault(): Fault | undefined;
  counters(): Counters;
}

function checkInteger(name: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${value}.`);
}

function load(width: Width): Harness {
  const path = libraryPath(width);
  if (!existsSync(path)) {
    throw new Error('The CUDA harness is not built. Run `npm run build` on Linux, with g++ 11+.');
  }
  const library = koffi.load(path);
  const reset = library.func('void ws_harness_reset(uint32_t)');
  const setCasRate = library.func('void ws_harness_set_spurious_cas_rate(double)');
  const setStepBudget = library.func('void ws_harness_set_step_budget(uint64_t)');
  const setCounting = library.func('void ws_harness_count_traffic(int)');
  const failAllocations = library.func('void ws_harness_fail_allocations(uint64_t, uint64_t)');
  const fault = library.func('const char* ws_harness_fault()');
  const counters = library.func('const char* ws_harness_counters()');
  const most = Number.MAX_SAFE_INTEGER;
  return {
    width,
    driver: path,
    nvrtc: path,
    reset({ seed = 1, spuriousCasRate = 0, stepBudget, countTraffic = false } = {}) {
      checkInteger('seed', seed, 0, 2 ** 32 - 1);
      if (stepBudget !== undefined) checkInteger('stepBudget', stepBudget, 1, most);
      if (!(spuriousCasRate >= 0 && spuriousCasRate <= 1)) {
        throw new RangeError(`spuriousCasRate must be from 0 to 1, not ${spuriousCasRate}.`);
      }
      reset(seed);
      setCasRate(spuriousCasRate);
      setCounting(Number(countTraffic));
      if (stepBudget !== undefined) setStepBudget(stepBudget);
    },
    failAllocations(nth, count = 1) {
      checkInteger('nth', nth, 1, most);
      if (count !== Infinity) checkInteger('count', count, 0, most);
      failAllocations(nth, Math.min(count, most));
    },
    fault: () => (JSON.parse(fault() as string) as Fault | null) ?? undefined,
    counters: () => JSON.parse(counters() as string) as Counters,
  };
}

const loaded = new Map<Width, Harness>();

export function harness({ width = 32 }: { readonly width?: Width } = {}): Harness {
  if (!WIDTHS.includes(width)) {
    throw new RangeError(`width must be one of ${WIDTHS.join(', ')}, not ${width}.`);
  }
  const result = loaded.get(width) ?? load(width);
  loaded.set(width, result);
  return result;
}
