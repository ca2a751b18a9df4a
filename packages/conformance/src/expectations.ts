import { expect } from 'vitest';
import type { Column, Scalar } from './elements.js';
import type { Found } from './tables.js';

export const show = (item: Scalar | undefined): string =>
  Object.is(item, -0) ? '-0' : String(item);

/** Same array type and items, where -0 is not 0 and NaN is NaN. Fast on millions of items. */
export function expectColumn(
  actual: Column | undefined,
  expected: Column | undefined,
  what: string,
): void {
  expect(actual?.constructor, `the type of ${what}`).toBe(expected?.constructor);
  if (!actual || !expected) return;
  expect(actual.length, `the length of ${what}`).toBe(expected.length);
  for (let i = 0; i < expected.length; i++) {
    if (!Object.is(actual[i], expected[i])) {
      expect.fail(`${what}[${i}] is ${show(actual[i])}, not ${show(expected[i])}`);
    }
  }
}

export function expectFound(actual: Found, expected: Found): void {
  expectColumn(actual.found, expected.found, 'found');
  expectColumn(actual.values, expected.values, 'values');
}

type ErrorClass = abstract new (...args: never[]) => Error;

/** The call rejects, without throwing, with this class of error and a message that names the cause. */
export async function expectRejection(
  call: () => Promise<unknown>,
  type: ErrorClass,
  cause: RegExp | string = /\w/,
): Promise<void> {
  const outcome = await call().then(
    () => expect.fail(`${call} succeeded`),
    (error: unknown) => error,
  );
  expect(outcome, `${call}`).toBeInstanceOf(type);
  expect((outcome as Error).message).toMatch(cause);
}

/** The result, or undefined if the call rejects with one of these classes. */
export async function unlessRefused<T>(
  call: Promise<T>,
  types: readonly ErrorClass[],
  cause: RegExp = /\w/,
): Promise<{ result: T } | undefined> {
  try {
    return { result: await call };
  } catch (error) {
    if (!types.some((type) => error instanceof type)) throw error;
    expect((error as Error).message).toMatch(cause);
    return undefined;
  }
}
