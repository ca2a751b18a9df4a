import type { Device } from '@warpsmith/runtime';
import { describe, onTestFinished } from 'vitest';
import { describeDevices, testDevices, type TestDevice } from './devices.js';
import { keyTypes, valueTypes, type Types, type ValueType } from './elements.js';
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

export function allPairs(values: readonly ValueType[] = valueTypes): Types[] {
  return keyTypes.flatMap((key) => values.map((value) => ({ key, value })));
}

/**
 * Few pairs that have every key and value type. They start with u32 to u32, which other tests
 * compile anyway; the rest differ between the devices of a kind.
 */
export function coveringPairs(
  target: TestDevice,
  values: readonly ValueType[] = valueTypes,
): Types[] {
  const turn = testDevices.indexOf(target);
  const others = keyTypes.slice(1);
  return values.map((value, i) => ({
    key: i === 0 ? 'u32' : others[(i + turn) % others.length],
    value,
  }));
}
