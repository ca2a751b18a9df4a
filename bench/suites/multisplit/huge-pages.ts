import { multisplit } from '@warpsmith/multisplit';
import type { Device } from '@warpsmith/runtime';

/** A copy on huge pages, where the C++ peers keep their arrays. Any large result is on them. */
export async function onHugePages<A extends Uint32Array | Float32Array | BigUint64Array>(
  device: Device,
  array: A,
): Promise<A> {
  const { keys } = await multisplit(array, { device, splitters: [] });
  return keys as unknown as A;
}
