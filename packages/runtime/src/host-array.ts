import { ArgumentError, OutOfMemoryError } from './errors.js';
import { describeValue, tagOf } from './options.js';

interface HostArrays {
  u8: Uint8Array;
  u32: Uint32Array;
  i32: Int32Array;
  f32: Float32Array;
  u64: BigUint64Array;
  i64: BigInt64Array;
}

export type ElementType = keyof HostArrays;

/** The typed array that holds elements of type `T`. */
export type HostArray<T extends ElementType = ElementType> = HostArrays[T];

/** The element type of a typed array. */
export type ElementTypeOf<A extends HostArray> = {
  [T in ElementType]: A extends HostArrays[T] ? T : never;
}[ElementType];

const CONSTRUCTORS = {
  u8: Uint8Array,
  u32: Uint32Array,
  i32: Int32Array,
  f32: Float32Array,
  u64: BigUint64Array,
  i64: BigInt64Array,
};

export const ELEMENT_TYPES = Object.keys(CONSTRUCTORS) as readonly ElementType[];

const TYPES_BY_TAG = new Map(ELEMENT_TYPES.map((type) => [hostArrayName(type), type]));

export function elementBytes(type: ElementType): number {
  return CONSTRUCTORS[type].BYTES_PER_ELEMENT;
}

export function hostArrayName(type: ElementType): string {
  return CONSTRUCTORS[type].name;
}

export function elementTypeOf(value: unknown): ElementType | undefined {
  return ArrayBuffer.isView(value) ? TYPES_BY_TAG.get(tagOf(value)) : undefined;
}

export function createHostArray<T extends ElementType>(type: T, length: number): HostArray<T> {
  try {
    return new CONSTRUCTORS[type](length) as HostArray<T>;
  } catch (cause) {
    const requested = length * elementBytes(type);
    throw new OutOfMemoryError(`The host could not allocate an array of ${requested} bytes.`, {
      requested,
      cause,
    });
  }
}

export function bytesOf(array: HostArray): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** `bytes` must be all of its buffer. */
export function viewAs(type: ElementType, bytes: Uint8Array): HostArray {
  return new CONSTRUCTORS[type](bytes.buffer as ArrayBuffer);
}

export function copyInto(target: HostArray, source: HostArray): void {
  // Both have one element type, which the union cannot express.
  (target as Uint8Array).set(source as Uint8Array);
}

/** A detached or out-of-bounds view looks empty, but unlike an empty one it refuses to be read. */
export function checkAttached(name: string, array: HostArray): void {
  if (array.length > 0) return;
  try {
    array.at(0);
  } catch (cause) {
    throw new ArgumentError(`${name} is detached: its buffer was transferred or shrunk.`, {
      cause,
    });
  }
}

/** Such a buffer can lose its pages under a running kernel, so it is never used in place. */
export function canShrink(array: HostArray): boolean {
  return (array.buffer as { resizable?: boolean }).resizable === true;
}

export function overlap(a: HostArray, b: HostArray): boolean {
  const start = Math.max(a.byteOffset, b.byteOffset);
  const end = Math.min(a.byteOffset + a.byteLength, b.byteOffset + b.byteLength);
  return a.buffer === b.buffer && start < end;
}

const EXPECTED: Record<ElementType, string> = {
  u8: 'an integer from 0 to 255',
  u32: 'an integer from 0 to 4294967295',
  i32: 'an integer from -2147483648 to 2147483647',
  f32: 'a number within ±3.4028235e38, an infinity or NaN',
  u64: 'a bigint or safe integer from 0 to 2^64 - 1',
  i64: 'a bigint or safe integer from -2^63 to 2^63 - 1',
};

/** Converts a plain array, refusing any element that the type cannot hold. */
export function fromPlainArray<T extends ElementType>(
  name: string,
  type: T,
  items: readonly unknown[],
): HostArray<T> {
  const array = createHostArray(type, items.length);
  const slots = array as { [index: number]: number | bigint };
  const wide = elementBytes(type) === 8;
  for (let i = 0; i < array.length; i++) {
    const given = items[i];
    const item = wide && Number.isSafeInteger(given) ? BigInt(given as number) : given;
    if (wide ? typeof item === 'bigint' : typeof item === 'number') {
      // A store wraps or truncates what does not fit, so reading it back is the range check.
      slots[i] = item as number | bigint;
      if (slots[i] === item) continue;
      if (type === 'f32' && Number.isFinite(slots[i]) === Number.isFinite(item)) continue;
    }
    throw new ArgumentError(
      `${name}[${i}] is ${describeValue(given)}, but ${type} needs ${EXPECTED[type]}.`,
    );
  }
  return array;
}

/** Bytes that the host itself must read, in place where they are already a typed array. */
export function hostBytes(name: string, value: unknown): Uint8Array {
  if (Array.isArray(value)) return fromPlainArray(name, 'u8', value);
  if (elementTypeOf(value) !== 'u8') {
    throw new ArgumentError(`${name} must be text or a Uint8Array, not ${describeValue(value)}.`);
  }
  checkAttached(name, value as Uint8Array);
  return value as Uint8Array;
}
