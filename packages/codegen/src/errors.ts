import { WarpsmithError } from '@warpsmith/runtime';

/** A spec that cannot be read or built. The message has one line for each problem. */
export class SpecError extends WarpsmithError {
  override readonly name = 'SpecError';
}

/** A kernel source that leaves the subset. The message has the place and the fix. */
export class SubsetError extends WarpsmithError {
  override readonly name = 'SubsetError';
}

/** An output folder that cannot be written. */
export class OutputError extends WarpsmithError {
  override readonly name = 'OutputError';
}
