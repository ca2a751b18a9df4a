/** What structures that kernels can call have in common. */
import { wordsOf } from '@warpsmith/multisplit/driver/plan';
import type { Scratch } from '@warpsmith/multisplit/driver/scratch';
import type { Memory, ModuleRequest } from '@warpsmith/runtime/structure';

/** The fields of a `View`, by name. */
export interface Lent {
  readonly buffers: Record<string, Memory>;
  readonly scalars: Record<string, number>;
}

/** What a kernel may do with the structure. */
export interface Terms {
  readonly writes: boolean;
  /** The inserts that may wait for the end of the launch. */
  readonly room: number;
  readonly merge: number;
}

export interface ViewDriver {
  lend(scratch: Scratch, terms: Terms): Promise<Lent>;
  /** After the launch. */
  takeBack(scratch: Scratch, terms: Terms, lent: Lent): Promise<void>;
}

/** A number keeps its type in a user's kernel, and a vector is words. */
export function givenType(element: string, length: number): number | string {
  return length === 1 ? element : wordsOf(element) * length;
}

export function viewModule(
  source: string,
  constants: Record<string, number | string>,
  key: number | string,
  value: number | string,
): ModuleRequest {
  constants['GIVEN_KEY'] = key;
  constants['GIVEN_VALUE'] = value;
  return { source, constants };
}
