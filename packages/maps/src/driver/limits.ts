/** How much memory a structure may hold, and the errors that name each limit. */
import {
  ArgumentError,
  CapacityError,
  DeviceLimitError,
  OutOfMemoryError,
  type Backend,
  type SpecProblem,
  type WarpsmithError,
} from '@warpsmith/runtime/structure';

/** Kernels address words with 32 bits. */
export const ADDRESSABLE_BYTES = 2 ** 34;
const MOST_RESULTS = 2 ** 30;

function needing(requested: number): string {
  return `The table is full: it would need at least ${requested} bytes`;
}

export function refuseAddressing(requested: number, limit: number): never {
  const message = `${needing(requested)}, and a table can address ${limit}.`;
  throw new CapacityError(message, { limit, requested });
}

export function refuseBuffer(backend: Backend, requested: number): never {
  const limit = backend.maxBufferBytes;
  const cause = `the device's ${backend.maxBufferLimit} is ${limit}`;
  throw new DeviceLimitError(`${needing(requested)}, and ${cause}.`, { limit, requested });
}

export function refuseMaxBytes(requested: number, limit: number): never {
  const message = `${needing(requested)}, and maxBytes is ${limit}.`;
  throw new CapacityError(message, { limit, requested, option: 'maxBytes' });
}

export function checkSpec(problems: SpecProblem[]): void {
  if (problems.length > 0)
    throw new ArgumentError(problems[0].message, { option: problems[0].field });
}

/** Refuses a result before it is allocated. A scan's total sticks at 2^32 - 1, hence "at least". */
export function checkResults(total: number, remedy: string): void {
  if (total <= MOST_RESULTS) return;
  throw new CapacityError(
    `These keys have at least ${total} values, and one call takes at most 2^30. ${remedy}`,
    { limit: MOST_RESULTS, requested: total },
  );
}

/** `largest` is the size of a structure's largest memory, and `total` that of all of them. */
export class Budget {
  /** A `maxBytes` of 0 is no limit. */
  constructor(
    private readonly backend: Backend,
    private readonly maxBytes: number,
    private readonly addressable: number,
  ) {}

  allows(largest: number, total: number): boolean {
    const fits = largest <= Math.min(this.addressable, this.backend.maxBufferBytes);
    return fits && (this.maxBytes === 0 || total <= this.maxBytes);
  }

  check(largest: number, total: number): void {
    if (this.maxBytes > 0 && total > this.maxBytes) refuseMaxBytes(total, this.maxBytes);
    const deviceIsTighter = this.backend.maxBufferBytes < this.addressable;
    if (deviceIsTighter && largest > this.backend.maxBufferBytes) {
      refuseBuffer(this.backend, largest);
    }
    if (largest > this.addressable) refuseAddressing(largest, this.addressable);
  }
}

/** For work that only tidies up, and so may be left undone when memory is short. */
export function isShortage(error: WarpsmithError): boolean {
  if (error instanceof OutOfMemoryError) return true;
  return error instanceof CapacityError ? true : error instanceof DeviceLimitError;
}
