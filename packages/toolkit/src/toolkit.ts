/** The public primitives, with results in a job's arrays. Python has the same class. */
import { argsort, multisplit, scan, sort } from '@warpsmith/multisplit';
import { openDevice, type Device, type DeviceChoice } from '@warpsmith/runtime';
import { deviceOfArray } from '@warpsmith/runtime/structure';
import { Arrays, type Wides, type Words } from './arrays.js';

export interface Pairs<Values> {
  readonly keys: Words;
  readonly values: Values;
}

export interface Split {
  readonly items: Words;
  readonly offsets: Words;
}

/** The device that was chosen, else that of a `DeviceArray`, else `auto`. */
export const deviceFor = (choice: DeviceChoice | undefined, array: unknown): Promise<Device> =>
  openDevice(choice === undefined ? deviceOfArray(array) : choice);

/** Sorts are stable, and look at the lowest `bits` bits. */
export class Toolkit extends Arrays {
  /** Runs a job, and frees its arrays. */
  static async run<T>(device: Device, job: (toolkit: Toolkit) => Promise<T>): Promise<T> {
    const toolkit = new Toolkit(device);
    try {
      return await job(toolkit);
    } finally {
      toolkit.free();
    }
  }

  /** The sum of the words before each. */
  async scan(words: Words): Promise<Words> {
    return scan(words, { device: this.device, out: await this.words(words.length) });
  }

  async argsort(keys: Words, bits: number): Promise<Words> {
    return argsort(keys, {
      device: this.device,
      bits: [0, bits],
      out: await this.words(keys.length),
    });
  }

  async sortWides(keys: Wides, bits: number): Promise<Wides> {
    const out = { keys: await this.wides(keys.length) };
    await sort(keys, { device: this.device, bits: [0, bits], out });
    return out.keys;
  }

  async sortWithWords(keys: Words, values: Words, bits: number): Promise<Pairs<Words>> {
    return this.#sortPairs(keys, values, await this.words(keys.length), bits);
  }

  async sortWithWides(keys: Words, values: Wides, bits: number): Promise<Pairs<Wides>> {
    return this.#sortPairs(keys, values, await this.wides(keys.length), bits);
  }

  async split(items: Words, bucketIds: Words, buckets: number): Promise<Split> {
    const out = { keys: await this.words(items.length), offsets: await this.words(buckets + 1) };
    await multisplit(items, { device: this.device, buckets, bucketIds, out });
    return { items: out.keys, offsets: out.offsets };
  }

  async #sortPairs<V extends Words | Wides>(
    keys: Words,
    values: V,
    sorted: V,
    bits: number,
  ): Promise<Pairs<V>> {
    const out = { keys: await this.words(keys.length), values: sorted };
    await sort(keys, { device: this.device, bits: [0, bits], values, out });
    return out;
  }
}
