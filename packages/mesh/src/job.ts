import type { ArrayOutput, DeviceChoice, ElementType, HostArray } from '@warpsmith/runtime';
import { Toolkit, deviceFor } from '@warpsmith/toolkit';
import type { Job } from './driver/lists.js';
import { load } from './generated/launchers/index.mjs';

export interface DeviceOption {
  /** Default: that of a `DeviceArray` given first, else `auto`. */
  readonly device?: DeviceChoice;
}

/** The array that `Out` has under this name, or else a new typed array. */
export type Named<Out, Name extends string, T extends ElementType> =
  Out extends Record<Name, infer Given extends ArrayOutput> ? Given : HostArray<T>;

export async function runJob<T>(
  options: DeviceOption | undefined,
  first: unknown,
  body: (job: Job) => Promise<unknown>,
): Promise<T> {
  const device = await deviceFor(options?.device, first);
  const kernels = await load({ device });
  return Toolkit.run(device, (scratch) => body({ kernels, scratch })) as Promise<T>;
}
