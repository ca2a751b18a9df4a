/**
 * Puts absent keys into holes, a choice to a launch, and moves no other key. An item takes part
 * while its byte of `turns` is the launch's turn, which it passes on when it is refused.
 */
import {
  ORDERS_REQUESTS,
  lowestBit,
  serve,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
  type u8,
} from '@warpsmith/codegen/kernel';
import { positionOf, type Batch } from '../shared/batch.js';
import { type Key } from '../shared/keys.js';
import { HAS_VALUE, mergeValues, valueAt, type Value } from '../shared/values.js';
import { codeOf } from './addressing.js';
import {
  NOWHERE,
  inspect,
  placeOf,
  readValue,
  writeCode,
  writeValue,
  type Seen,
} from './bucket.js';
import { requestFor, type Request } from './lookups.js';
import { BUCKET_WORDS, COUNT_PLACED, type Code, type CuckooTable } from './table.js';
import { drawPlace, type Tickets } from './tickets.js';

export interface Claims {
  turns: Buffer<u8>;
  turn: u32;
  choice: u32;
  /** Where each item will be written, on a device that draws tickets. */
  places: Buffer<u32>;
  values: Buffer<Value>;
  merge: u32;
}

function fill(table: CuckooTable, place: u32, code: Code, value: Value): void {
  writeCode(table, place, code);
  writeValue(table, place, value);
  tally(table.counters, COUNT_PLACED, 1);
}

/**
 * In batch order, a key may repeat. A bucket that refused it stays full, so its repeats either all
 * meet the first one or are all refused. Elsewhere, keys are distinct.
 */
function stepClaim(
  table: CuckooTable,
  claims: Claims,
  tickets: Tickets,
  request: Request,
  seen: Seen,
): boolean {
  const position = request.position;
  if (ORDERS_REQUESTS && seen.hit !== 0) {
    if (HAS_VALUE) {
      const held = placeOf(request.bucket, lowestBit(seen.hit));
      const stored = readValue(table, held);
      writeValue(table, held, mergeValues(claims.merge, stored, claims.values[position]));
    }
    return true;
  }
  const place = drawPlace(tickets, request.bucket, seen.holes, false, 0);
  if (place === NOWHERE) claims.turns[position] = claims.turn + 1;
  else if (ORDERS_REQUESTS) fill(table, place, request.key, valueAt(claims.values, position));
  else claims.places[position] = place;
  return true;
}

export function claim(
  index: ItemIndex,
  table: CuckooTable,
  batch: Batch,
  claims: Claims,
  tickets: Tickets,
): void {
  const position = positionOf(batch, index);
  // Hashed before the test, so that the CPU can do both with vectors.
  const request = requestFor(table, batch, position, claims.choice);
  if (claims.turns[position] !== claims.turn) return;
  serve(
    table.buckets,
    BUCKET_WORDS,
    request,
    (bucket, code) => inspect(bucket, code, false, true),
    (seen) => stepClaim(table, claims, tickets, request, seen),
  );
}

/** Follows `claim` on a device that draws tickets. */
export function fillClaims(
  index: ItemIndex,
  table: CuckooTable,
  keys: Buffer<Key>,
  claims: Claims,
): void {
  const place = claims.places[index];
  if (ORDERS_REQUESTS || place === NOWHERE) return;
  fill(table, place, codeOf(table, keys[index], claims.choice), valueAt(claims.values, index));
  claims.places[index] = NOWHERE;
}

/** Turns `turns` into flags of the items that have reached `last`, and counts them. */
export function flagRefused(
  index: ItemIndex,
  turns: Buffer<u8>,
  last: u32,
  total: Buffer<u32>,
): void {
  const refused = u32(turns[index] === last);
  turns[index] = refused;
  tally(total, 0, refused);
}
