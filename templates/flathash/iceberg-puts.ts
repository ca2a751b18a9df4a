/**
 * Lockless find-or-put. A key's slots have one fixed order: its primary bucket's, and then its
 * secondaries' by turns. A request writes only the earliest empty slot, having seen that no earlier
 * one holds its key. Slots never change again, so equal keys meet at one slot and exactly one wins.
 * Choosing the emptier secondary by counting would break this, as the counts are not read at once.
 */
import {
  ORDERS_REQUESTS,
  atomicLoad,
  compareExchange,
  highHalfMask,
  lowHalfMask,
  lowestBit,
  matchBytes,
  prefetchWords,
  serve,
  tally,
  u32,
  workgroupArray,
  WORKGROUP_SIZE,
  type Bucket,
  type Buffer,
  type GroupIndex,
  type ItemIndex,
  type LocalIndex,
  type u8,
  type Words,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import {
  LINE_WORDS,
  codeIn,
  primarySpot,
  secondarySpot,
  wordOf,
  type Iceberg,
} from './iceberg-lines.js';

/** What became of each item. The first two are also the caller's answer. */
export const FOUND: u32 = 0;
export const PUT: u32 = 1;
const FULL: u32 = 2;
const UNFINISHED: u32 = 3;
export const QUEUES: u32 = 8;

export const TOTAL_PUT: u32 = 0;
export const TOTAL_FULL: u32 = 1;
export const TOTAL_UNFINISHED: u32 = 2;
export const TOTAL_QUEUED: u32 = 3;
export const TOTALS: u32 = 4;

/** A request that loses this many races gives up, and the driver launches it again. */
const PATIENCE: u32 = 256;

export interface Puts {
  keys: Buffer<Key>;
  length: u32;
  states: Buffer<u8>;
  /** Where the primary bucket was full, a queue's number from 1. It has 64 spare bytes. */
  queues: Buffer<u8>;
  totals: Buffer<u32>;
}

/** What the low and the high halves of a line's words are compared with. */
export type Halves = Words<2>;

/** A bit for each low half, and from bit 16 for each high one. */
export interface Look {
  holes: u32;
  hits: u32;
}

export function halvesOf(code: u32, halves: boolean): Halves {
  return [code & 0xffff, halves ? code : code >>> 16];
}

/**
 * Each mask may read the line anew. Holes go first, so a slot that was not one shows its final code
 * afterwards. Low halves go before high ones: no code's low half is 0, so the high half that follows a
 * hit is final too, and a hit is never pieced together from an empty slot and another key.
 */
export function lookAt(line: Bucket, wanted: Halves): Look {
  const holes = lowHalfMask(line, 0, LINE_WORDS, 0) | (highHalfMask(line, 0, LINE_WORDS, 0) << 16);
  const lowHits = lowHalfMask(line, 0, LINE_WORDS, wanted[0]);
  const highHits = highHalfMask(line, 0, LINE_WORDS, wanted[1]);
  return { holes, hits: lowHits | (highHits << 16) };
}

export function slotsOf(mask: u32, halves: boolean): u32 {
  return halves ? mask : mask & (mask >>> 16);
}

interface Request {
  bucket: u32;
  key: Halves;
  position: u32;
  patience: u32;
}

function conclude(puts: Puts, position: u32, state: u32): boolean {
  puts.states[position] = state;
  tally(puts.totals, TOTAL_PUT, u32(state === PUT));
  return true;
}

function giveUp(puts: Puts, position: u32): boolean {
  tally(puts.totals, TOTAL_UNFINISHED, 1);
  return conclude(puts, position, UNFINISHED);
}

function stepPrimary(table: Iceberg, puts: Puts, request: Request, look: Look): boolean {
  const isFound = slotsOf(look.hits, table.narrow) !== 0;
  const holes = slotsOf(look.holes, table.narrow);
  if ((holes | u32(isFound)) === 0) {
    if (!table.narrow && request.bucket % 2 === 0) {
      request.bucket++;
      return false;
    }
    tally(puts.totals, TOTAL_QUEUED, 1);
    // Equal keys join the same queue.
    puts.queues[request.position] = 1 + ((request.bucket / 2) % QUEUES);
    return conclude(puts, request.position, FULL);
  }
  const code = table.narrow ? request.key[0] : request.key[0] | (request.key[1] << 16);
  if (ORDERS_REQUESTS) {
    // The bucket is this thread's alone. A key that was found writes nothing new, which saves a branch.
    const slot = lowestBit(holes | 0x80000000);
    table.lines[wordOf(request.bucket, slot)] |= (code << (slot & 16)) & (u32(isFound) - 1);
    return conclude(puts, request.position, u32(!isFound));
  }
  if (isFound) return conclude(puts, request.position, FOUND);
  const slot = lowestBit(holes);
  const address = wordOf(request.bucket, slot);
  const word = atomicLoad(table.lines, address);
  if (codeIn(word, slot, table.narrow) === 0) {
    if (compareExchange(table.lines, address, word, word | (code << (slot & 16)))) {
      return conclude(puts, request.position, PUT);
    }
  }
  request.patience--;
  if (request.patience > 0) return false;
  return giveUp(puts, request.position);
}

/** With `resumes`, only for the items that gave up. */
export function putPrimary(index: ItemIndex, table: Iceberg, puts: Puts, resumes: boolean): void {
  if (!ORDERS_REQUESTS && resumes && puts.states[index] !== UNFINISHED) return;
  const spot = primarySpot(table, puts.keys[index]);
  const request: Request = {
    bucket: spot.line,
    key: halvesOf(spot.code, table.narrow),
    position: index,
    patience: PATIENCE,
  };
  serve(
    table.lines,
    LINE_WORDS,
    request,
    (line, wanted) => lookAt(line, wanted),
    (look) => stepPrimary(table, puts, request, look),
  );
}

/** Taking the secondaries' slots by turns fills the emptier one, and on a tie the second. */
function putBehind(table: Iceberg, puts: Puts, position: u32): void {
  const first = secondarySpot(table, puts.keys[position], 1);
  const second = secondarySpot(table, puts.keys[position], 2);
  let turn: u32 = 0;
  for (let patience = PATIENCE; turn < 2 * LINE_WORDS;) {
    const spot = turn % 2 === 0 ? second : first;
    const held = atomicLoad(table.lines, wordOf(spot.line, turn / 2));
    if (held === spot.code) {
      conclude(puts, position, FOUND);
      return;
    }
    if (held !== 0) turn++;
    else if (compareExchange(table.lines, wordOf(spot.line, turn / 2), 0, spot.code)) {
      conclude(puts, position, PUT);
      return;
    } else if (patience === 0) {
      giveUp(puts, position);
      return;
    } else patience--;
  }
  tally(puts.totals, TOTAL_FULL, 1);
}

/** For a device that does not order requests. */
export function putSecondary(index: ItemIndex, table: Iceberg, puts: Puts): void {
  if (ORDERS_REQUESTS || puts.queues[index] === 0) return;
  puts.queues[index] = 0;
  putBehind(table, puts, index);
}

const DRAINED: u32 = 8192;

/** For the CPU: a thread takes a queue in batch order, so the first of equal keys wins. */
export function drainQueue(queue: GroupIndex, _lane: LocalIndex, table: Iceberg, puts: Puts): void {
  if (WORKGROUP_SIZE === 1) {
    const waiting = workgroupArray<u32>(DRAINED);
    for (let first: u32 = 0; first < puts.length; first += DRAINED) {
      let count: u32 = 0;
      for (let block = first; block < first + DRAINED && block < puts.length; block += 32) {
        let own = u32(matchBytes(puts.queues, block, 0, queue + 1));
        for (; own !== 0; own &= own - 1) {
          waiting[count] = block + lowestBit(own);
          prefetchWords(puts.keys, waiting[count] * KEY_WORDS, 1);
          count++;
        }
      }
      for (let i: u32 = 0; i < count; i++) {
        for (let tag: u32 = 1; tag <= 2; tag++) {
          const spot = secondarySpot(table, puts.keys[waiting[i]], tag);
          prefetchWords(table.lines, spot.line * LINE_WORDS, 1);
        }
      }
      for (let i: u32 = 0; i < count; i++) putBehind(table, puts, waiting[i]);
    }
  }
}
