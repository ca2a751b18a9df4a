import type { Device } from '@warpsmith/runtime';
import { describe, onTestFinished } from 'vitest';
import { describeDevices, exhaustive, fastest, testDevices, type TestDevice } from './devices.js';
import { isWide, keyTypes, valueTypes, type Types, type ValueType } from './elements.js';
import type { Options, Subject, Table } from './tables.js';

/** One structure on one device. */
export interface Fixture<T extends Table> {
  readonly subject: Subject<T>;
  readonly target: TestDevice;
  device(): Device;
  /** A table, u32 to u32 by default, that lives until the test ends. */
  create(options?: Options | Types): Promise<T>;
}

/** Other options under which a structure must keep the same promises. */
export interface Variant {
  readonly options: Options;
  /** Default: u32 to u32. */
  readonly types?: readonly Types[];
  /** Default: every device. */
  readonly on?: (target: TestDevice) => boolean | undefined;
  /** For options that make large batches slow. */
  readonly maxBatch?: number;
}

export const defaultTypes: Types = { key: 'u32', value: 'u32' };

export function describeSubject<T extends Table>(
  subject: Subject<T>,
  declare: (fixture: Fixture<T>) => void,
  { options: base, on }: Variant = { options: {} },
): void {
  describeDevices((target, device) => {
    async function create(options: Options | Types = {}): Promise<T> {
      const table = await subject.create({ ...base, ...options, device: device() });
      onTestFinished(() => table.dispose());
      return table;
    }
    declare({ subject, target, device, create });
  }, on);
}

/** Declares tests for each device and pair of types of a variant. */
export function describeVariant<T extends Table>(
  subject: Subject<T>,
  variant: Variant,
  declare: (fixture: Fixture<T>, types: Types) => void,
): void {
  describe(`with ${JSON.stringify(variant.options)}`, () => {
    const pairs = variant.types ?? [defaultTypes];
    describeSubject(
      subject,
      (fixture) => describePairs(pairs, (types) => declare(fixture, types)),
      variant,
    );
  });
}

export function describePairs(pairs: readonly Types[], declare: (types: Types) => void): void {
  for (const types of pairs) describe(`${types.key} to ${types.value}`, () => declare(types));
}

function allPairs(values: readonly ValueType[]): Types[] {
  return keyTypes.flatMap((key) => values.map((value) => ({ key, value })));
}

/** An emulated device that is not the first of its kind leaves the longest tests to that one. */
export const runsLongTests = ({ slow, thorough }: TestDevice): boolean => !slow || !!thorough;

/**
 * Few pairs that have every key and value type, u32 to u32 first. Neighbouring turns give each other
 * value a key of the other width, and so other kernels.
 */
function pairsOfTurn(values: readonly ValueType[], turn: number): Types[] {
  const wideKeys = keyTypes.filter(isWide);
  return values.map((value, i) => {
    const key = (i + turn) % 2 === 0 ? 'i32' : wideKeys[((i + turn) >> 1) % wideKeys.length];
    return { key: i === 0 ? 'u32' : key, value };
  });
}

/**
 * A device's covering pairs. An emulated one compiles for seconds for each pair, so those of one
 * kind share the pairs out.
 */
export function coveringPairs(
  target: TestDevice,
  values: readonly ValueType[] = valueTypes,
  turn = 0,
): Types[] {
  if (!target.slow) return pairsOfTurn(values, turn + testDevices.indexOf(target));
  const team = testDevices.filter(
    ({ kind, slow, onRequest }) => kind === target.kind && slow && !onRequest,
  );
  const rank = Math.max(0, team.indexOf(target));
  return pairsOfTurn(values, turn).filter((_, i) => i % team.length === rank);
}

/** The pairs for a suite's core: in an exhaustive run, all on a thorough device that compiles quickly. */
export function corePairs(
  target: TestDevice,
  values: readonly ValueType[] = valueTypes,
  turn = 0,
): Types[] {
  const runsAll = exhaustive && fastest(target);
  return runsAll ? allPairs(values) : coveringPairs(target, values, turn);
}
