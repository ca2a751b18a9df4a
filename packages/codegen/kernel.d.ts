/**
 * The types and primitives of the kernel subset. Kernel sources are compiled, never run as
 * JavaScript: tsc sees every number as `number`, and the generator checks the widths.
 */

export type u8 = number;
export type u32 = number;
export type i32 = number;
export type f32 = number;
export type u64 = number;
export type i64 = number;

/** Conversions. Integers wrap or extend; an `f32` is truncated and clamped. */
export declare function u32(value: number | boolean): u32;
export declare function i32(value: number | boolean): i32;
export declare function f32(value: number): f32;
export declare function u64(value: number | bigint): u64;
export declare function i64(value: number | bigint): i64;
/** A number as an index: its whole part, or the largest u32 if it is negative or does not fit. */
export declare function toIndex(value: number | boolean): u32;
/** Reads the same bits as another type of the same size. */
export declare function bitcast<To>(value: number | u32[]): To;
export declare function zero<T>(): T;

/** N words, copied by value. N is a literal or `typeof SOME_CONSTANT`. */
export type Words<N extends number> = u32[] & { readonly words?: N };
/** Device memory. `Buffer<u8>` is read and written as `u32`. */
export interface Buffer<T> {
  [index: number]: T;
}
/** A parameter known at generation time: the function is specialised for each value. */
export type Const<T extends number | boolean> = T;
/** The scalar type named by a text constant of the spec. */
export type SpecType<Name extends string> = number & { readonly named?: Name };

/** As a kernel's first parameter: one invocation for each item. */
export type ItemIndex = u32;
/** As a kernel's first two parameters: one workgroup for each item. */
export type GroupIndex = u32;
export type LocalIndex = u32;

/** 1 on the CPU, where a barrier is therefore free. */
export declare const WORKGROUP_SIZE: u32;
/** Requests that start at one bucket are served by one thread, in batch order. */
export declare const ORDERS_REQUESTS: boolean;
/** What is written before a `fence` can be read by other workgroups of the same launch. */
export declare const PUBLISHES_IN_LAUNCH: boolean;

export declare function min<T extends number>(a: T, b: T): T;
export declare function max<T extends number>(a: T, b: T): T;
export declare function abs(value: f32): f32;
export declare function floor(value: f32): f32;
export declare function ceil(value: f32): f32;
/** WebGPU may round it otherwise, and leaves it undefined below 0. */
export declare function sqrt(value: f32): f32;
export declare function popcount(bits: u32): u32;
/** The position of the lowest set bit. `bits` must not be 0. */
export declare function lowestBit(bits: u32): u32;
/** The high word of the 64-bit product. */
export declare function mulHigh(a: u32, b: u32): u32;

/** Four bytes from any index, the first lowest. All must lie in the buffer. */
export declare function loadBytes(buffer: Buffer<u8>, first: u32): u32;

/** Relaxed atomics, which return the old word. One of them makes all access to the buffer atomic. */
export declare function atomicLoad(buffer: Buffer<u32>, index: u32): u32;
export declare function atomicStore(buffer: Buffer<u32>, index: u32, word: u32): void;
export declare function atomicAdd(buffer: Buffer<u32>, index: u32, word: u32): u32;
export declare function atomicAnd(buffer: Buffer<u32>, index: u32, word: u32): u32;
export declare function atomicOr(buffer: Buffer<u32>, index: u32, word: u32): u32;
export declare function atomicMin(buffer: Buffer<u32>, index: u32, word: u32): u32;
export declare function atomicMax(buffer: Buffer<u32>, index: u32, word: u32): u32;
export declare function atomicExchange(buffer: Buffer<u32>, index: u32, word: u32): u32;
/** Weak: it may return false although the word was `expected`. */
export declare function compareExchange(
  buffer: Buffer<u32>,
  index: u32,
  expected: u32,
  desired: u32,
): boolean;
/** Two words at an even index, untorn. These and `fence` need `PUBLISHES_IN_LAUNCH`. */
export declare function atomicLoadPair(buffer: Buffer<u32>, index: u32): u64;
export declare function atomicStorePair(buffer: Buffer<u32>, index: u32, pair: u64): void;
export declare function fence(): void;
/** Adds to a counter by the end of the launch, with as few atomics as the target allows. */
export declare function tally(counters: Buffer<u32>, index: Const<u32>, amount: u32): void;

/** Memory shared by a workgroup, of unspecified content. Declare it in the kernel's own body. */
export declare function workgroupArray<T>(length: Const<u32>): Buffer<T>;
export declare function barrier(): void;
/** A barrier that says whether any lane voted, so that all can leave a loop together. */
export declare function barrierAny(vote: boolean): boolean;

/**
 * In a workgroup kernel, under `if (HAS_WARPS)`: a warp is up to 32 lanes that run together, and
 * all of them must make each call. Lanes need not follow the order of `LocalIndex`.
 */
export declare const HAS_WARPS: boolean;
export declare function warpWidth(): u32;
export declare function warpLane(): u32;
export declare function warpBallot(vote: boolean): u32;
export declare function warpShuffle(word: u32, lane: u32): u32;

/**
 * For the CPU alone, under `if (WORKGROUP_SIZE === 1)`. Places and counts are in words, whatever a
 * buffer's elements are. The two runs of a copy must not overlap.
 */
export declare function copyWords<To, From>(
  to: Buffer<To>,
  at: u32,
  from: Buffer<From>,
  first: u32,
  count: u32,
): void;
/** Copies whole cache lines past the cache. Other threads see them once the launch has ended. */
export declare function streamWords<To, From>(
  to: Buffer<To>,
  at: u32,
  from: Buffer<From>,
  first: u32,
  count: u32,
): void;
/** Packs those of 16 words whose bit is set, and returns how many. It may write all 16 places. */
export declare function compressWords<To, From>(
  to: Buffer<To>,
  at: u32,
  from: Buffer<From>,
  first: u32,
  mask: u32,
): u32;
/** Bit `i` says whether word `first + i` equals `word`, for 16 words. */
export declare function equalWords<T>(buffer: Buffer<T>, first: u32, word: u32): u32;
/** Bit `i` says whether `buffer[first + i] | ignored` equals `byte`, for 64 bytes. */
export declare function matchBytes(buffer: Buffer<u8>, first: u32, ignored: u32, byte: u32): u64;
/** A hint, which may name words outside the buffer. */
export declare function prefetchWords<T>(buffer: Buffer<T>, first: u32, count: u32): void;
/** Where a word lies among the 16 of its cache line. */
export declare function lineOffset<T>(buffer: Buffer<T>, index: u32): u32;
/** Keeps the function that calls this from being inlined, so its loops have all the registers. */
export declare function keepApart(): void;
/** The words in one of the processor's vectors. */
export declare function vectorWords(): u32;

/** One bucket, which the schedule may have spread over the lanes of a tile. */
export interface Bucket {
  readonly bucket: unique symbol;
}
export declare function bucketWord(bucket: Bucket, index: u32): u32;
/** Bit `i` says whether word `first + i` equals `word`, for `i` below `count` (at most 32). */
export declare function equalMask(
  bucket: Bucket,
  first: Const<u32>,
  count: Const<u32>,
  word: u32,
): u32;
/** Likewise, whether each is below `word`, as unsigned numbers. */
export declare function lessMask(
  bucket: Bucket,
  first: Const<u32>,
  count: Const<u32>,
  word: u32,
): u32;
/** Likewise, whether the low or the high 16 bits of each equal `half`. */
export declare function lowHalfMask(
  bucket: Bucket,
  first: Const<u32>,
  count: Const<u32>,
  half: u32,
): u32;
export declare function highHalfMask(
  bucket: Bucket,
  first: Const<u32>,
  count: Const<u32>,
  half: u32,
): u32;
/** Orders later reads of the bucket after earlier ones. Needs `PUBLISHES_IN_LAUNCH`. */
export declare function refresh(bucket: Bucket): void;

/**
 * Hands a request to the target's schedule, which alternates `inspect` (on `request.bucket`,
 * perhaps by several lanes at once, so it only reads) and `step` until `step` returns true.
 * It stands at the top level of a kernel, and `request` is the only local that outlives it.
 */
export declare function serve<Key extends u32[], Seen>(
  buckets: Buffer<u32>,
  bucketWords: Const<u32>,
  request: { bucket: u32; key: Key },
  inspect: (bucket: Bucket, key: Key) => Seen,
  step: (seen: Seen) => boolean,
): void;
