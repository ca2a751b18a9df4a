/**
 * The bucket list's pool. A directory maps a key to its newest chunk and its number of values, and
 * each chunk points to the one before. A key's values are the newest so many in its chunks, so erasing
 * the oldest only lowers that number. One invocation acts for a key, so no handle is ever locked.
 */
import {
  WORKGROUP_SIZE,
  f32,
  max,
  min,
  prefetchWords,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
  type u8,
  type Words,
} from '@warpsmith/codegen/kernel';
import { AHEAD, OP_ERASE, OP_INSERT } from '../shared/batch.js';
import { segmentAt } from '../shared/segments.js';

/** A chunk's words: the chunk before, its room and how much of that is filled, and then its values. */
const PREVIOUS: u32 = 0;
const ROOM: u32 = 1;
const FILLED: u32 = 2;
export const CHUNK_HEADER: u32 = 3;

/** The newest chunk, and the number of values. An absent key's is [0, 0]. */
type Handle = Words<2>;

export interface Pool {
  words: Buffer<u32>;
  valueWords: u32;
}

export interface Lookups {
  handles: Buffer<Handle>;
  length: u32;
}

/** A batch sorted by key, with a handle for each run of equal keys. */
export interface Appends {
  handles: Buffer<Handle>;
  starts: Buffer<u32>;
  /** The words of each run's new chunk, and later their scan. */
  chunks: Buffer<u32>;
}

function spareOf(pool: Pool, handle: Handle): u32 {
  if (handle[1] === 0) return 0;
  return pool.words[handle[0] + ROOM] - pool.words[handle[0] + FILLED];
}

function copyValues(
  pool: Pool,
  from: Buffer<u32>,
  first: u32,
  to: Buffer<u32>,
  at: u32,
  count: u32,
): void {
  for (let word: u32 = 0; word < count * pool.valueWords; word++)
    to[at + word] = from[first + word];
}

/** A run gets at most one chunk: for the values that its last has no room for, and `extra` of its list. */
export function planChunks(
  run: ItemIndex,
  pool: Pool,
  appends: Appends,
  firstChunk: u32,
  extra: f32,
): void {
  const handle = appends.handles[run];
  const added = appends.starts[run + 1] - appends.starts[run];
  const rest = added - min(added, spareOf(pool, handle));
  const room = max(max(rest, firstChunk), u32(min(f32(handle[1]) * extra, 268435456)));
  appends.chunks[run] = rest === 0 ? 0 : CHUNK_HEADER + room * pool.valueWords;
}

/**
 * Writes the headers of new chunks from `base` on, which nothing points to yet, and the handles to
 * store. The old handles' counts become their chunks' spare room.
 */
export function openChunks(
  run: ItemIndex,
  pool: Pool,
  appends: Appends,
  base: u32,
  grown: Buffer<Handle>,
): void {
  const handle = appends.handles[run];
  const added = appends.starts[run + 1] - appends.starts[run];
  const spare = spareOf(pool, handle);
  let newest = handle[0];
  if (added > spare) {
    newest = base + appends.chunks[run];
    pool.words[newest + PREVIOUS] = handle[0];
    pool.words[newest + ROOM] =
      (appends.chunks[run + 1] - appends.chunks[run] - CHUNK_HEADER) / pool.valueWords;
    pool.words[newest + FILLED] = added - spare;
  }
  grown[run] = [newest, handle[1] + added];
  // A new key's is right already, and on the CPU its page need never be touched.
  if (handle[1] !== 0) appends.handles[run] = [handle[0], spare];
}

/** One invocation a value. `before` counts the runs that start before each position. */
export function fillChunks(
  position: ItemIndex,
  pool: Pool,
  appends: Appends,
  base: u32,
  before: Buffer<u32>,
  values: Buffer<u32>,
): void {
  const run = before[position + 1] - 1;
  const rank = position - appends.starts[run];
  const last = appends.handles[run][0];
  const spare = appends.handles[run][1];
  let chunk = base + appends.chunks[run];
  let slot = rank - spare;
  if (rank < spare) {
    chunk = last;
    slot += pool.words[last + ROOM];
    const isLast = rank + 1 === spare || position + 1 === appends.starts[run + 1];
    if (isLast) pool.words[last + FILLED] = slot + 1;
  }
  copyValues(
    pool,
    values,
    position * pool.valueWords,
    pool.words,
    chunk + CHUNK_HEADER + slot * pool.valueWords,
    1,
  );
}

/** Drops a value for each time that a key is in the batch, or `all` of them, and counts those. */
export function planErase(
  run: ItemIndex,
  appends: Appends,
  all: boolean,
  ops: Buffer<u8>,
  total: Buffer<u32>,
): void {
  const handle = appends.handles[run];
  const asked = appends.starts[run + 1] - appends.starts[run];
  const dropped = all ? handle[1] : min(handle[1], asked);
  appends.handles[run] = [handle[0], handle[1] - dropped];
  ops[run] = dropped === handle[1] ? OP_ERASE : OP_INSERT;
  tally(total, 0, dropped);
}

/** Indices from the length on count 0, which gives a scan the place for its total. */
export function countValues(index: ItemIndex, lookups: Lookups, counts: Buffer<u32>): void {
  counts[index] = 0;
  if (index < lookups.length) counts[index] = lookups.handles[index][1];
}

/** Copies a list's values from `first` up to `end`. The first of the list would go to `at`. */
function readPart(
  pool: Pool,
  handle: Handle,
  first: u32,
  end: u32,
  out: Buffer<u32>,
  at: u32,
): void {
  let chunk = handle[0];
  for (let after = handle[1]; after > first; chunk = pool.words[chunk + PREVIOUS]) {
    const filled = pool.words[chunk + FILLED];
    const start = after - min(after, filled);
    const from = max(first, start);
    if (from < end) {
      const source = chunk + CHUNK_HEADER + (filled - (after - from)) * pool.valueWords;
      copyValues(
        pool,
        pool.words,
        source,
        out,
        at + from * pool.valueWords,
        min(end, after) - from,
      );
    }
    after = start;
  }
}

function prefetchList(pool: Pool, lookups: Lookups, index: u32): void {
  if (WORKGROUP_SIZE === 1) {
    if (index < lookups.length) prefetchWords(pool.words, lookups.handles[index][0], 1);
  }
}

export function readOldest(index: ItemIndex, pool: Pool, lookups: Lookups, out: Buffer<u32>): void {
  prefetchList(pool, lookups, index + AHEAD);
  for (let word: u32 = 0; word < pool.valueWords; word++) out[index * pool.valueWords + word] = 0;
  readPart(pool, lookups.handles[index], 0, 1, out, index * pool.valueWords);
}

/** Copies `each` values. `offsets` is the scan of `countValues`, and lists are written `gap` words apart. */
export function readAll(
  strip: ItemIndex,
  pool: Pool,
  lookups: Lookups,
  offsets: Buffer<u32>,
  each: u32,
  gap: u32,
  out: Buffer<u32>,
): void {
  const end = min(strip * each + each, offsets[lookups.length]);
  let query = segmentAt(offsets, lookups.length, strip * each);
  for (let position = strip * each; position < end; query++) {
    // A search, since any number of keys without values may come next.
    if (offsets[query + 1] === position) query = segmentAt(offsets, lookups.length, position);
    prefetchList(pool, lookups, query + AHEAD);
    const first = offsets[query];
    const at = first * pool.valueWords + (query + 1) * gap;
    readPart(pool, lookups.handles[query], position - first, end - first, out, at);
    position = offsets[query + 1];
  }
}

/** After `readAll` with a header's gap, makes each list one full chunk of the new pool. */
export function closeChunks(
  index: ItemIndex,
  pool: Pool,
  lookups: Lookups,
  offsets: Buffer<u32>,
  ops: Buffer<u8>,
): void {
  const chunk = offsets[index] * pool.valueWords + index * CHUNK_HEADER;
  const count = lookups.handles[index][1];
  pool.words[chunk + ROOM] = count;
  pool.words[chunk + FILLED] = count;
  lookups.handles[index] = [chunk, count];
  ops[index] = OP_INSERT;
}

export function repeatKeys(
  position: ItemIndex,
  keys: Buffer<u32>,
  keyWords: u32,
  length: u32,
  offsets: Buffer<u32>,
  out: Buffer<u32>,
): void {
  const query = segmentAt(offsets, length, position);
  for (let word: u32 = 0; word < keyWords; word++) {
    out[position * keyWords + word] = keys[query * keyWords + word];
  }
}
