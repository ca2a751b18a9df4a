/** The arrays of one job, which are freed together. */
import {
  ArgumentError,
  DeviceArray,
  type ArrayOutput,
  type Device,
  type ElementType,
  type HostArray,
} from '@warpsmith/runtime';
import {
  createHostArray,
  describeValue,
  deviceOfArray,
  fromPlainArray,
  hostArrayName,
  typeOfArray,
} from '@warpsmith/runtime/structure';

/** What a launcher takes with no copy. */
export type Given<T extends ElementType> = DeviceArray<T> | HostArray<T>;
export type Words = Given<'u32'>;
export type Ints = Given<'i32'>;
export type Floats = Given<'f32'>;
export type Wides = Given<'u64'>;
/** A structure or its writer, which a driver only hands on to a launcher. */
export type Table = never;

/** Like every call, a job copies a smaller array at once. */
const IN_PLACE_BYTES = 2 ** 16;

export class Arrays {
  readonly #owned = new Set<DeviceArray>();

  constructor(readonly device: Device) {}

  /** A caller's array, which has rows of `width` numbers. */
  async input<T extends ElementType>(
    name: string,
    type: T,
    value: unknown,
    width = 1,
  ): Promise<Given<T>> {
    const array = Array.isArray(value)
      ? fromPlainArray(name, type, value)
      : this.#checked(name, type, value);
    if (array.length % width !== 0) {
      throw new ArgumentError(
        `${name} has ${array.length} numbers, which is not a whole number of rows of ${width}.`,
      );
    }
    if (array instanceof DeviceArray) return array;
    if (this.device.kind === 'cpu' && array.byteLength > IN_PLACE_BYTES) return array;
    return this.#own(await this.device.upload(array)) as DeviceArray as DeviceArray<T>;
  }

  /** Where a result goes: the caller's `out`, or a new typed array. */
  output<T extends ElementType>(
    name: string,
    type: T,
    length: number,
    out?: ArrayOutput<T>,
  ): Given<T> {
    if (out === undefined) return createHostArray(type, length);
    const array = this.#checked(name, type, out);
    if (array.length === length) return array;
    throw new ArgumentError(`${name} must have length ${length}, but has ${array.length}.`);
  }

  /** Zero-filled. */
  async array<T extends ElementType>(type: T, length: number): Promise<DeviceArray<T>> {
    return this.#own(await this.device.array(type, length));
  }

  words(length: number): Promise<Words> {
    return this.array('u32', length);
  }

  wides(length: number): Promise<Wides> {
    return this.array('u64', length);
  }

  ints(length: number): Promise<Ints> {
    return this.array('i32', length);
  }

  /** For a few words. */
  async read(words: Words): Promise<number[]> {
    return [...(words instanceof DeviceArray ? await words.read() : words)];
  }

  /** Frees one of its arrays early. A caller's is left alone. */
  release(array: Given<ElementType>): void {
    if (array instanceof DeviceArray && this.#owned.delete(array)) array.dispose();
  }

  free(): void {
    for (const array of this.#owned) this.release(array);
  }

  #own<A extends DeviceArray>(array: A): A {
    this.#owned.add(array);
    return array;
  }

  #checked<T extends ElementType>(name: string, type: T, value: unknown): Given<T> {
    if (typeof (value as { mapAsync?: unknown } | undefined)?.mapAsync === 'function') {
      return this.device.wrap(value as GPUBuffer, type);
    }
    if (typeOfArray(value) !== type) {
      throw new ArgumentError(
        `${name} must hold ${type} (${hostArrayName(type)} or DeviceArray), but is ${describeValue(value)}.`,
      );
    }
    if ((deviceOfArray(value) ?? this.device) === this.device) return value as Given<T>;
    throw new ArgumentError(`${name} belongs to another device.`);
  }
}
