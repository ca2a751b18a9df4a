/**
 * The graph with no directions, loops or repeated edges, and its vertices renumbered by rising degree.
 * A vertex then has few later neighbours, even if it is a hub.
 */
import { atomicAdd, u32, u64, type Buffer, type ItemIndex } from '@warpsmith/codegen/kernel';
import { headOf } from './arcs.js';

export function countDegrees(
  vertex: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  isDirected: boolean,
  degrees: Buffer<u32>,
): void {
  const end = offsets[vertex + 1];
  atomicAdd(degrees, vertex, end - offsets[vertex]);
  for (let arc = offsets[vertex]; isDirected && arc < end; arc++)
    atomicAdd(degrees, headOf(arcs[arc]), 1);
}

export function invert(rank: ItemIndex, order: Buffer<u32>, ranks: Buffer<u32>): void {
  ranks[order[rank]] = rank;
}

function pairOf(tail: u32, head: u32, bits: u32): u64 {
  return (u64(tail) << bits) | u64(head);
}

function tailIn(pair: u64, bits: u32): u32 {
  return u32(pair >> bits);
}

function headIn(pair: u64, bits: u32): u32 {
  return u32(pair) & ((1 << bits) - 1);
}

/** A directed graph's mirror images go `mirrorsAt` further on. */
export function pairRanks(
  vertex: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  ranks: Buffer<u32>,
  bits: u32,
  mirrorsAt: u32,
  pairs: Buffer<u64>,
): void {
  const tail = ranks[vertex];
  const end = offsets[vertex + 1];
  for (let arc = offsets[vertex]; arc < end; arc++) {
    const head = ranks[headOf(arcs[arc])];
    pairs[arc] = pairOf(tail, head, bits);
    if (mirrorsAt > 0) pairs[mirrorsAt + arc] = pairOf(head, tail, bits);
  }
}

export function flagDistinct(
  index: ItemIndex,
  pairs: Buffer<u64>,
  bits: u32,
  flags: Buffer<u32>,
): void {
  const pair = pairs[index];
  const isFirst = index === 0 || pairs[index - 1] !== pair;
  flags[index] = u32(isFirst && tailIn(pair, bits) !== headIn(pair, bits));
}

/** `places` is the scan of the flags. */
export function writeLists(
  index: ItemIndex,
  pairs: Buffer<u64>,
  bits: u32,
  places: Buffer<u32>,
  owners: Buffer<u32>,
  neighbours: Buffer<u32>,
): void {
  const place = places[index];
  if (places[index + 1] === place) return;
  owners[place] = tailIn(pairs[index], bits);
  neighbours[place] = headIn(pairs[index], bits);
}

/** Where each vertex's neighbours start, and how many of them are later than it. */
export function findLists(
  vertex: ItemIndex,
  pairs: Buffer<u64>,
  pairCount: u32,
  bits: u32,
  places: Buffer<u32>,
  starts: Buffer<u32>,
  laterCounts: Buffer<u32>,
): void {
  let low: u32 = 0;
  let high = pairCount;
  while (low < high) {
    const middle = (low + high) / 2;
    if (tailIn(pairs[middle], bits) <= vertex) low = middle + 1;
    else high = middle;
  }
  const end = places[low];
  while (low > 0 && pairs[low - 1] > pairOf(vertex, vertex, bits)) low--;
  starts[vertex + 1] = end;
  laterCounts[vertex] = end - places[low];
}
