/**
 * The eviction engine. A walker carries one entry, and each round swaps it into one of its buckets
 * and carries the victim on. When it lands in a hole, it picks up the next new entry. At the bound it
 * stashes what it holds and retires: there are never more walkers than the stash has room for, so no
 * victim can be dropped.
 */
import {
  ORDERS_REQUESTS,
  atomicAdd,
  atomicLoad,
  atomicOr,
  atomicStore,
  serve,
  tally,
  type Buffer,
  type ItemIndex,
  type u32,
} from '@warpsmith/codegen/kernel';
import { GOLDEN_RATIO, mix } from '../shared/bits.js';
import { type Key } from '../shared/keys.js';
import { valueAt, type Value } from '../shared/values.js';
import { choiceOf, codeOf, homeNode, keyOf } from './addressing.js';
import {
  NOWHERE,
  bucketOfPlace,
  inspect,
  isBlank,
  readCode,
  readValue,
  writeCode,
  writeValue,
  type Seen,
} from './bucket.js';
import { newRequest, nodeAfter, type Request } from './lookups.js';
import { ENTRY_WORDS, keyIn, putEntry, valueIn } from './records.js';
import { LIVE, UNUSED, entryAt, isBlankKey, stash, stateAt } from './stash.js';
import {
  BUCKET_WORDS,
  BY_NODES,
  COUNT_NODES,
  COUNT_PLACED,
  COUNT_STARVED,
  COUNT_TAKEN,
  IS_PLAIN,
  LINKED,
  NODE_BUCKETS,
  type CuckooTable,
} from './table.js';
import { drawPlace, type Tickets } from './tickets.js';

/** A walker's words, before its entry. */
const STATE: u32 = 0;
const CHOICE: u32 = 1;
const NODE: u32 = 2;
/** The nodes that it has left behind. */
const HOPS: u32 = 3;
/** Its evictions in this node, and the rounds in which too many others wanted its bucket. */
const STEPS: u32 = 4;
/** The buckets that it will still search for a hole before it evicts. */
const LOOKS: u32 = 5;
/** The place that its ticket stands for. */
const TARGET: u32 = 6;
export const WALKER_HEADER: u32 = 7;
const WALKER_WORDS: u32 = WALKER_HEADER + ENTRY_WORDS;

const IDLE: u32 = 0;
const WALKING: u32 = 1;
const RETIRED: u32 = 2;

export const ROLLS_A_WALKER: u32 = 8;
/** Only a poor hash makes a longer chain, and the stash then serves better. */
const LONGEST_CHAIN: u32 = 16;

export interface Walkers {
  words: Buffer<u32>;
  bound: u32;
  round: u32;
}

/** Distinct, absent entries. */
export interface Supply {
  keys: Buffer<Key>;
  values: Buffer<Value>;
  length: u32;
}

function enter(table: CuckooTable, words: Buffer<u32>, walker: u32, node: u32, hops: u32): void {
  words[walker + CHOICE] = 0;
  words[walker + NODE] = node;
  words[walker + HOPS] = hops;
  words[walker + STEPS] = 0;
  words[walker + LOOKS] = table.hashCount - 1;
}

function carry(table: CuckooTable, words: Buffer<u32>, walker: u32, key: Key, value: Value): void {
  words[walker + STATE] = WALKING;
  putEntry(words, walker + WALKER_HEADER, key, value);
  enter(table, words, walker, homeNode(table, key), 0);
}

function choiceAfter(table: CuckooTable, choice: u32): u32 {
  return choice + 1 >= table.hashCount ? 0 : choice + 1;
}

/** No other walker has this place in this round. */
function swap(table: CuckooTable, words: Buffer<u32>, walker: u32, place: u32): void {
  const entry = walker + WALKER_HEADER;
  const victim = readCode(table, place);
  const victimValue = readValue(table, place);
  writeCode(table, place, codeOf(table, keyIn(words, entry), words[walker + CHOICE]));
  writeValue(table, place, valueIn(words, entry));
  if (isBlank(victim)) {
    words[walker + STATE] = IDLE;
    tally(table.counters, COUNT_PLACED, 1);
    return;
  }
  const bucket = bucketOfPlace(place);
  putEntry(words, entry, keyOf(table, bucket, victim), victimValue);
  words[walker + CHOICE] = choiceAfter(table, choiceOf(table, bucket, victim));
  words[walker + LOOKS] = table.hashCount - 2;
  words[walker + STEPS] += 1;
}

function stepWalk(
  table: CuckooTable,
  walkers: Walkers,
  tickets: Tickets,
  request: Request,
  seen: Seen,
): boolean {
  const walker = request.position;
  const looks = walkers.words[walker + LOOKS];
  const next = nodeAfter(table, walkers.words[walker + NODE]);
  const shuffle = mix((ORDERS_REQUESTS ? walker : request.bucket) + walkers.round * GOLDEN_RATIO);
  const place = drawPlace(tickets, request.bucket, seen.holes, looks === 0 && next === 0, shuffle);
  if (place !== NOWHERE) {
    if (ORDERS_REQUESTS) swap(table, walkers.words, walker, place);
    else walkers.words[walker + TARGET] = place;
    return true;
  }
  walkers.words[walker + CHOICE] = choiceAfter(table, request.choice);
  if (looks > 0) walkers.words[walker + LOOKS] = looks - 1;
  else if (next !== 0) enter(table, walkers.words, walker, next, walkers.words[walker + HOPS] + 1);
  else walkers.words[walker + STEPS] += 1;
  return true;
}

/** The first half of a round. */
export function walk(
  index: ItemIndex,
  table: CuckooTable,
  walkers: Walkers,
  tickets: Tickets,
): void {
  const walker = index * WALKER_WORDS;
  if (walkers.words[walker + STATE] !== WALKING) return;
  if (walkers.words[walker + STEPS] >= walkers.bound) return;
  const key = keyIn(walkers.words, walker + WALKER_HEADER);
  const choice = walkers.words[walker + CHOICE];
  const request = newRequest(table, key, walker, choice, walkers.words[walker + NODE]);
  serve(
    table.buckets,
    BUCKET_WORDS,
    request,
    (bucket, code) => inspect(bucket, code, false, true),
    (seen) => stepWalk(table, walkers, tickets, request, seen),
  );
}

/**
 * The node's link, after adding a node if it has none: LINKED alone while another walker is adding
 * one, and 0 if the pool is empty. Pool nodes are zero, so a link needs nothing written first.
 */
function extendChain(table: CuckooTable, node: u32): u32 {
  const link = atomicLoad(table.links, node);
  if (link !== 0 || atomicLoad(table.counters, COUNT_NODES) >= table.poolNodes) return link;
  const before = atomicOr(table.links, node, LINKED);
  if (before !== 0) return before;
  const taken = atomicAdd(table.counters, COUNT_NODES, 1);
  const added = taken < table.poolNodes ? LINKED + table.bucketCount / NODE_BUCKETS + taken : 0;
  atomicStore(table.links, node, added);
  return added;
}

/** With `poolGrows`, a walker that needs a node keeps its entry until a later round has one. */
function giveUp(table: CuckooTable, words: Buffer<u32>, walker: u32, poolGrows: boolean): void {
  const hops = words[walker + HOPS] + 1;
  if (IS_PLAIN && table.addressing === BY_NODES && hops < LONGEST_CHAIN) {
    const link = extendChain(table, words[walker + NODE]);
    if (link > LINKED) enter(table, words, walker, link - LINKED, hops);
    if (link === 0) tally(table.counters, COUNT_STARVED, 1);
    if (link !== 0 || poolGrows) return;
  }
  stash(table, keyIn(words, walker + WALKER_HEADER), valueIn(words, walker + WALKER_HEADER));
  words[walker + STATE] = RETIRED;
}

/** Leaves the walker idle only if the supply has run out. */
function pickUp(table: CuckooTable, words: Buffer<u32>, walker: u32, supply: Supply): void {
  while (atomicLoad(table.counters, COUNT_TAKEN) < supply.length) {
    const item = atomicAdd(table.counters, COUNT_TAKEN, 1);
    if (item >= supply.length) return;
    const key = supply.keys[item];
    if (!isBlankKey(key)) {
      carry(table, words, walker, key, valueAt(supply.values, item));
      // Its buckets have already refused it.
      words[walker + LOOKS] = 0;
      return;
    }
    stash(table, key, valueAt(supply.values, item));
  }
}

/** The second half of a round, and the start of the first. */
export function tend(
  index: ItemIndex,
  table: CuckooTable,
  walkers: Walkers,
  tickets: Tickets,
  supply: Supply,
  poolGrows: boolean,
): void {
  const walker = index * WALKER_WORDS;
  if (!ORDERS_REQUESTS) {
    for (let roll = 0; roll < ROLLS_A_WALKER; roll++)
      tickets.rolls[index * ROLLS_A_WALKER + roll] = 0;
    const target = walkers.words[walker + TARGET];
    if (target !== NOWHERE) swap(table, walkers.words, walker, target);
    walkers.words[walker + TARGET] = NOWHERE;
  }
  const state = walkers.words[walker + STATE];
  if (state === IDLE) pickUp(table, walkers.words, walker, supply);
  if (state === WALKING && walkers.words[walker + STEPS] >= walkers.bound) {
    giveUp(table, walkers.words, walker, poolGrows);
  }
}

/** Moves the walkers that still carry something to the front of `packed`, and counts them. */
export function pack(
  index: ItemIndex,
  words: Buffer<u32>,
  packed: Buffer<u32>,
  total: Buffer<u32>,
): void {
  if (words[index * WALKER_WORDS + STATE] !== WALKING) return;
  const to = atomicAdd(total, 0, 1);
  for (let word: u32 = 0; word < WALKER_WORDS; word++) {
    packed[to * WALKER_WORDS + word] = words[index * WALKER_WORDS + word];
  }
}

/** Empties the stash, but for the blank key, and gives each of its entries a walker. */
export function unstash(index: ItemIndex, table: CuckooTable, words: Buffer<u32>): void {
  const record = index + 1;
  if (table.stash[stateAt(record)] === LIVE) {
    const taken = atomicAdd(table.counters, COUNT_TAKEN, 1);
    const key = keyIn(table.stash, entryAt(record));
    carry(table, words, taken * WALKER_WORDS, key, valueIn(table.stash, entryAt(record)));
  }
  table.stash[stateAt(record)] = UNUSED;
}
