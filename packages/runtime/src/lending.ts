/** How a structure lends its memory to a kernel that is not its own. */
import type { Memory } from './backend.js';
import type { Device } from './device.js';
import { ArgumentError } from './errors.js';
import { describeValue } from './options.js';

/** The fields of a structure's `View`, by name. */
export interface Parts {
  readonly buffers: Readonly<Record<string, Memory>>;
  readonly scalars: Readonly<Record<string, number>>;
}

export interface Lender {
  readonly structure: { readonly device: Device };
  /** The `catalogKey` of its view, which settles how its memory is read. */
  readonly view: string;
  /**
   * Takes the structure's next turn at once, and in it runs `use`. `threads` is how many may insert,
   * or undefined for a kernel that only reads.
   */
  lend(threads: number | undefined, use: (parts: Parts) => Promise<void>): Promise<void>;
}

/** A structure, with options for the kernel that it is given to. */
export interface Writer<Structure> {
  readonly structure: Structure;
}

/** What generated code was compiled to expect. */
export interface ViewShape {
  readonly className: string;
  /** As the user wrote it. */
  readonly spec: string;
  /** One for each target. */
  readonly views: readonly string[];
  readonly writes: boolean;
  readonly buffers: readonly string[];
  readonly scalars: readonly string[];
}

const lenders = new WeakMap<object, Lender>();

export function offerView<T extends object>(argument: T, lender: Lender): T {
  lenders.set(argument, lender);
  return argument;
}

export function lenderOf(
  name: string,
  { className, spec, views }: ViewShape,
  value: unknown,
  device: Device,
): Lender {
  const lender = lenders.get(value as object);
  if (!lender)
    throw new ArgumentError(`${name} must be a ${className}, not ${describeValue(value)}.`);
  if (lender.structure.device !== device)
    throw new ArgumentError(`${name} belongs to another device.`);
  if (views.includes(lender.view)) return lender;
  const stem = lender.view.slice(0, lender.view.indexOf('@') + 1);
  throw new ArgumentError(
    views.some((view) => view.startsWith(stem))
      ? `The code that takes ${name} is from another version of Warpsmith. Generate it again.`
      : `${name} must be a ${className} with the options ${spec}, as the generated code has them.`,
  );
}

/** A structure's turn, held open. */
export interface Loan {
  readonly parts: Promise<Parts>;
  /** Resolves once the structure has stored what was inserted. */
  end(): Promise<void>;
}

export function borrow(lender: Lender, threads: number | undefined): Loan {
  let release!: () => void;
  const released = new Promise<void>((resolve) => (release = resolve));
  let ended!: Promise<void>;
  const parts = new Promise<Parts>((resolve, reject) => {
    ended = lender.lend(threads, (lent) => (resolve(lent), released));
    ended.catch(reject);
  });
  // A launch that fails for another reason never asks for the parts.
  parts.catch(() => undefined);
  return { parts, end: () => (release(), ended) };
}
