/** Builds compressed rows. An arc is its head, and in the high word its weight's bits. */
import {
  bitcast,
  max,
  tally,
  u32,
  u64,
  type Buffer,
  type ItemIndex,
  type f32,
} from '@warpsmith/codegen/kernel';
import { raise } from './shared.js';

export const LARGEST_ID: u32 = 0;
export const BAD_WEIGHTS: u32 = 1;
export const FLOAT_INFINITY: u32 = 0x7f800000;

export function headOf(arc: u64): u32 {
  return u32(arc);
}

export function weightOf(arc: u64): u32 {
  return u32(arc >> 32);
}

export function surveyEdges(
  edge: ItemIndex,
  sources: Buffer<u32>,
  targets: Buffer<u32>,
  survey: Buffer<u32>,
): void {
  raise(survey, LARGEST_ID, max(sources[edge], targets[edge]));
}

/** Floats that are not negative have the order of their bits. */
export function weightBits(
  edge: ItemIndex,
  weights: Buffer<f32>,
  bits: Buffer<u32>,
  survey: Buffer<u32>,
): void {
  const given = bitcast<u32>(weights[edge]);
  const word = given === 0x80000000 ? 0 : given;
  bits[edge] = word;
  tally(survey, BAD_WEIGHTS, u32(word >= FLOAT_INFINITY));
}

/** Arcs past the edges are their mirror images. */
export function listArcs(
  arc: ItemIndex,
  sources: Buffer<u32>,
  targets: Buffer<u32>,
  edgeCount: u32,
  isWeighted: boolean,
  weights: Buffer<u32>,
  tails: Buffer<u32>,
  arcs: Buffer<u64>,
): void {
  const isMirror = arc >= edgeCount;
  const edge = isMirror ? arc - edgeCount : arc;
  const source = sources[edge];
  const target = targets[edge];
  const weight = isWeighted ? weights[edge] : 1;
  tails[arc] = isMirror ? target : source;
  arcs[arc] = u64(isMirror ? source : target) | (u64(weight) << 32);
}

/** `tails` is sorted. */
export function findOffsets(
  vertex: ItemIndex,
  tails: Buffer<u32>,
  arcCount: u32,
  offsets: Buffer<u32>,
): void {
  let low: u32 = 0;
  let high = arcCount;
  while (low < high) {
    const middle = (low + high) / 2;
    if (tails[middle] < vertex) low = middle + 1;
    else high = middle;
  }
  offsets[vertex] = low;
}
