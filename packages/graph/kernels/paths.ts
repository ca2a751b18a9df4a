/**
 * Delta-stepping. A vertex whose distance falls within the limit is queued for the next round, and one
 * that is first reached beyond it waits in a pile, which a multisplit later sorts into buckets.
 *
 * The limit never falls, and a vertex that has been queued is within it, so it is queued again whenever
 * its distance falls. Distances are u32, or an f32's bits.
 */
import {
  WORKGROUP_SIZE,
  atomicAdd,
  atomicExchange,
  atomicLoad,
  atomicMin,
  atomicStore,
  bitcast,
  f32,
  max,
  min,
  prefetchWords,
  sqrt,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
  type Words,
  type u64,
} from '@warpsmith/codegen/kernel';
import { FLOAT_INFINITY, headOf, weightOf } from './arcs.js';
import { raise } from './shared.js';

/** A queue holds pieces of vertices' arcs, so that a hub is many threads' work. */
export const PIECE_ARCS: u32 = 128;
/** A vertex, and its piece's first arc. */
type Piece = Words<2>;

/** The last takes what has left the pile, and the one before it all that is far. */
export const BUCKETS: u32 = 32;

const LIMIT: u32 = 0;
const DELTA: u32 = 1;
/** The least distance in the pile. */
const LEAST: u32 = 2;
export const TOO_FAR_COUNT: u32 = 3;
/** The counters that threads contend for have cache lines of their own. This one is never reset. */
export const QUEUED: u32 = 16;
export const PILED: u32 = 32;
export const STATE_WORDS: u32 = 33;

const UNREACHED: u32 = 0xffffffff;
const SAMPLED_WEIGHTS: u32 = 256;
const PIECES_AHEAD: u32 = 8;

/** Where sums stick. */
function tooFar(isFloat: boolean): u32 {
  return isFloat ? FLOAT_INFINITY : UNREACHED - 1;
}

function plus(distance: u32, weight: u32, isFloat: boolean): u32 {
  if (isFloat)
    return min(bitcast<u32>(bitcast<f32>(distance) + bitcast<f32>(weight)), FLOAT_INFINITY);
  return distance + min(weight, UNREACHED - 1 - distance);
}

function numberOf(word: u32, isFloat: boolean): f32 {
  return isFloat ? bitcast<f32>(word) : f32(word);
}

/** `queued` is the counter's value before the launch. */
function enqueue(
  vertex: u32,
  offsets: Buffer<u32>,
  queue: Buffer<Piece>,
  state: Buffer<u32>,
  queued: u32,
): void {
  const first = offsets[vertex];
  const pieces = (offsets[vertex + 1] - first + PIECE_ARCS - 1) / PIECE_ARCS;
  const start = atomicAdd(state, QUEUED, pieces) - queued;
  for (let piece: u32 = 0; piece < pieces; piece++) {
    queue[start + piece] = [vertex, first + piece * PIECE_ARCS];
  }
}

function endOf(piece: Piece, offsets: Buffer<u32>): u32 {
  return min(piece[1] + PIECE_ARCS, offsets[piece[0] + 1]);
}

export function fillUnreached(
  vertex: ItemIndex,
  source: u32,
  atSource: u32,
  words: Buffer<u32>,
): void {
  words[vertex] = vertex === source ? atSource : UNREACHED;
}

/** For one thread. With `delta` 0, a bucket is as wide as the mean weight over a mean degree. */
export function startSearch(
  _index: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  vertexCount: u32,
  isFloat: boolean,
  source: u32,
  delta: f32,
  stamps: Buffer<u32>,
  queue: Buffer<Piece>,
  state: Buffer<u32>,
): void {
  const arcCount = offsets[vertexCount];
  const samples = min(arcCount, SAMPLED_WEIGHTS);
  let weights: f32 = 0;
  let degrees: f32 = 1;
  for (let sample: u32 = 0; sample < samples; sample++) {
    const arc = arcs[sample * (arcCount / samples)];
    weights += min(numberOf(weightOf(arc), isFloat), 1e25);
    degrees += f32(offsets[headOf(arc) + 1] - offsets[headOf(arc)]);
  }
  // The degree met along an arc counts hubs for more than the plain mean does. The best lies between.
  const degree = sqrt((degrees / f32(samples + 1)) * (f32(arcCount + 1) / f32(vertexCount)));
  const width = delta > 0 ? delta : weights / f32(samples + 1) / max(degree, 1);
  state[DELTA] = bitcast<u32>(max(width, isFloat ? 1e-30 : 1.0));
  state[LEAST] = UNREACHED;
  stamps[source] = 1;
  enqueue(source, offsets, queue, state, 0);
}

/** `stamps` has the last round for which each vertex was queued. */
export function relax(
  index: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  isFloat: boolean,
  queue: Buffer<Piece>,
  length: u32,
  distances: Buffer<u32>,
  stamps: Buffer<u32>,
  nextRound: u32,
  next: Buffer<Piece>,
  queued: u32,
  pile: Buffer<u32>,
  state: Buffer<u32>,
): void {
  if (WORKGROUP_SIZE === 1) {
    const later = queue[min(index + PIECES_AHEAD, length - 1)];
    prefetchWords(offsets, later[0] + 1, 1);
    prefetchWords(arcs, 2 * later[1], 48);
    prefetchWords(distances, later[0], 1);
    const soon = queue[min(index + 1, length - 1)];
    const last = endOf(soon, offsets);
    for (let arc = soon[1]; arc < last; arc++) prefetchWords(distances, headOf(arcs[arc]), 1);
  }
  const piece = queue[index];
  const from = atomicLoad(distances, piece[0]);
  if (from === tooFar(isFloat)) return;
  const limit = atomicLoad(state, LIMIT);
  const end = endOf(piece, offsets);
  for (let arc = piece[1]; arc < end; arc++) {
    const head = headOf(arcs[arc]);
    const distance = plus(from, weightOf(arcs[arc]), isFloat);
    if (distance >= atomicLoad(distances, head)) continue;
    const before = atomicMin(distances, head, distance);
    if (distance >= before) continue;
    if (distance > limit && before === UNREACHED) {
      const place = atomicAdd(state, PILED, 1);
      pile[place] = head;
    } else if (distance <= limit) {
      const last = atomicExchange(stamps, head, nextRound);
      if (last !== nextRound) enqueue(head, offsets, next, state, queued);
    }
  }
}

export function surveyPile(
  index: ItemIndex,
  pile: Buffer<u32>,
  distances: Buffer<u32>,
  stamps: Buffer<u32>,
  members: Buffer<u32>,
  keys: Buffer<u32>,
  state: Buffer<u32>,
): void {
  const vertex = pile[index];
  const distance = stamps[vertex] === 0 ? distances[vertex] : UNREACHED;
  members[index] = vertex;
  keys[index] = distance;
  if (distance < atomicLoad(state, LEAST)) atomicMin(state, LEAST, distance);
}

/** Replaces each of `surveyPile`'s keys by its bucket. The first bucket is never empty, unless all are. */
export function bucketPile(
  index: ItemIndex,
  isFloat: boolean,
  state: Buffer<u32>,
  keys: Buffer<u32>,
): void {
  const distance = keys[index];
  const least = state[LEAST];
  let bucket: u32 = 0;
  if (distance === UNREACHED) bucket = BUCKETS - 1;
  else if (distance > least) {
    const gap = isFloat ? bitcast<f32>(distance) - bitcast<f32>(least) : f32(distance - least);
    bucket = min(u32(gap / bitcast<f32>(state[DELTA])), BUCKETS - 2);
  }
  keys[index] = bucket;
}

/** Queues the first `taken` members, which are those of `buckets` buckets. The others are the new pile. */
export function takePile(
  index: ItemIndex,
  offsets: Buffer<u32>,
  isFloat: boolean,
  members: Buffer<u32>,
  length: u32,
  taken: u32,
  buckets: u32,
  distances: Buffer<u32>,
  stamps: Buffer<u32>,
  round: u32,
  queue: Buffer<Piece>,
  queued: u32,
  pile: Buffer<u32>,
  state: Buffer<u32>,
): void {
  const vertex = members[index];
  if (index < taken) {
    stamps[vertex] = round;
    // A bucket's end was rounded.
    raise(state, LIMIT, distances[vertex]);
    enqueue(vertex, offsets, queue, state, queued);
  } else pile[index - taken] = vertex;
  if (index > 0) return;
  const span = f32(buckets) * bitcast<f32>(atomicLoad(state, DELTA));
  const least = atomicExchange(state, LEAST, UNREACHED);
  raise(state, LIMIT, plus(least, isFloat ? bitcast<u32>(span) : u32(span) - 1, isFloat));
  atomicStore(state, PILED, length - taken);
}

export function reportIntegers(
  vertex: ItemIndex,
  distances: Buffer<u32>,
  out: Buffer<u32>,
  state: Buffer<u32>,
): void {
  out[vertex] = distances[vertex];
  tally(state, TOO_FAR_COUNT, u32(distances[vertex] === tooFar(false)));
}

export function reportFloats(
  vertex: ItemIndex,
  distances: Buffer<u32>,
  out: Buffer<f32>,
  state: Buffer<u32>,
): void {
  out[vertex] = bitcast<f32>(min(distances[vertex], FLOAT_INFINITY));
  tally(state, TOO_FAR_COUNT, u32(distances[vertex] === tooFar(true)));
}

/**
 * A round of a breadth-first search along the arcs that shortest paths use. Taking any such arc could
 * close a cycle of zero weight; one from the round before cannot.
 */
export function traceBack(
  index: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  isFloat: boolean,
  queue: Buffer<Piece>,
  distances: Buffer<u32>,
  stamps: Buffer<u32>,
  nextRound: u32,
  next: Buffer<Piece>,
  queued: u32,
  predecessors: Buffer<u32>,
  state: Buffer<u32>,
): void {
  const piece = queue[index];
  const end = endOf(piece, offsets);
  for (let arc = piece[1]; arc < end; arc++) {
    const head = headOf(arcs[arc]);
    if (plus(distances[piece[0]], weightOf(arcs[arc]), isFloat) !== distances[head]) continue;
    const stamp = atomicLoad(stamps, head);
    if (stamp !== 0 && stamp !== nextRound) continue;
    atomicMin(predecessors, head, piece[0]);
    const last = atomicExchange(stamps, head, nextRound);
    if (last === 0) enqueue(head, offsets, next, state, queued);
  }
}
