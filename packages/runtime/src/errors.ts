interface Details extends ErrorOptions {
  readonly option?: string;
}

/** The base of every error that Warpsmith raises. */
export class WarpsmithError extends Error {
  override readonly name: string = 'WarpsmithError';
  /** The structure's option that has to change, where known. */
  readonly option: string | undefined;

  constructor(message?: string, details?: Details) {
    super(message, details);
    this.option = details?.option;
  }
}

/** An argument or option is not valid. */
export class ArgumentError extends WarpsmithError {
  override readonly name = 'ArgumentError';
}

/** A structure or array was used after `dispose()`, or a device after `close()`. */
export class DisposedError extends WarpsmithError {
  override readonly name = 'DisposedError';
}

export interface LimitDetails extends Details {
  readonly limit?: number;
  readonly requested?: number;
}

abstract class LimitError extends WarpsmithError {
  /** The most that is allowed, where known. */
  readonly limit: number | undefined;
  /** What the call needed, in the same unit, where known. */
  readonly requested: number | undefined;

  constructor(message: string, details: LimitDetails = {}) {
    super(message, details);
    this.limit = details.limit;
    this.requested = details.requested;
  }
}

/** A fixed capacity or a structural limit would be passed. */
export class CapacityError extends LimitError {
  override readonly name = 'CapacityError';
}

/** The host or the device could not supply the memory. */
export class OutOfMemoryError extends LimitError {
  override readonly name = 'OutOfMemoryError';
}

/** A device limit, named in the message, would be passed. */
export class DeviceLimitError extends LimitError {
  override readonly name = 'DeviceLimitError';
}

/** The device asked for cannot be opened here. */
export class DeviceUnavailableError extends WarpsmithError {
  override readonly name = 'DeviceUnavailableError';
}

/** The device refused a command, or was lost. */
export class DeviceError extends WarpsmithError {
  override readonly name = 'DeviceError';
}

/** A kernel could not be compiled or loaded. */
export class CompileError extends WarpsmithError {
  override readonly name = 'CompileError';
}

/** A snapshot is damaged, too large, too new, or of something else. */
export class SnapshotError extends WarpsmithError {
  override readonly name = 'SnapshotError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
