/** Keys and values as a user's kernel has them: a number of the spec's type, or a vector's words. */
import { type SpecType } from '@warpsmith/codegen/kernel';

export type GivenKey = SpecType<'GIVEN_KEY'>;
export type GivenValue = SpecType<'GIVEN_VALUE'>;

export interface Found {
  found: boolean;
  /** Zero unless `found`. */
  value: GivenValue;
}
