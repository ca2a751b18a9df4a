/** A bucket is a link, SLOTS keys and a counter. A link is the next bucket, or 0. */
import {
  atomicAdd,
  bucketWord,
  equalMask,
  lowestBit,
  serve,
  tally,
  type Bucket,
  type Buffer,
  type ItemIndex,
  type Words,
  type u32,
} from '@warpsmith/codegen/kernel';

declare const SLOTS: u32;
const BUCKET_WORDS: u32 = SLOTS + 2;

interface Request {
  bucket: u32;
  key: Words<1>;
  position: u32;
  address: u32;
}

interface Seen {
  link: u32;
  hits: u32;
}

function look(bucket: Bucket, key: Words<1>): Seen {
  return { link: bucketWord(bucket, 0), hits: equalMask(bucket, 1, SLOTS, key[0]) };
}

function advance(request: Request, seen: Seen): boolean {
  if (seen.hits !== 0) request.address = request.bucket * BUCKET_WORDS + 1 + lowestBit(seen.hits);
  else request.bucket = seen.link;
  return seen.hits !== 0 || seen.link === 0;
}

/** The address of each key, or 0. Every seventh query is left out. */
export function locate(
  index: ItemIndex,
  word: Buffer<u32>,
  heads: u32,
  keys: Buffer<u32>,
  out: Buffer<u32>,
): void {
  if (index % 7 === 0) return;
  const request: Request = {
    bucket: keys[index] % heads,
    key: [keys[index]],
    position: index,
    address: 0,
  };
  serve(
    word,
    BUCKET_WORDS,
    request,
    (bucket, key) => look(bucket, key),
    (seen) => advance(request, seen),
  );
  out[request.position] = request.address;
}

/** Counts hits in the last word of their bucket, and misses in `misses`. */
export function count(
  index: ItemIndex,
  buckets: Buffer<u32>,
  heads: u32,
  keys: Buffer<u32>,
  misses: Buffer<u32>,
): void {
  const request: Request = {
    bucket: keys[index] % heads,
    key: [keys[index]],
    position: index,
    address: 0,
  };
  serve(
    buckets,
    BUCKET_WORDS,
    request,
    (bucket, key) => look(bucket, key),
    (seen) => advance(request, seen),
  );
  if (request.address === 0) tally(misses, 0, 1);
  else atomicAdd(buckets, request.bucket * BUCKET_WORDS + SLOTS + 1, 1);
}
