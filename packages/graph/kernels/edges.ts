/** Lists the edges that rows were built from. Of an undirected edge's two arcs, the rising one stands for it. */
import { u32, type Buffer, type ItemIndex, type u64 } from '@warpsmith/codegen/kernel';
import { headOf, weightOf } from './arcs.js';

export function countEdges(
  tail: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  isDirected: boolean,
  counts: Buffer<u32>,
  loops: Buffer<u32>,
): void {
  let others: u32 = 0;
  let own: u32 = 0;
  for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++) {
    const head = headOf(arcs[arc]);
    own += u32(head === tail);
    others += u32(head > tail || (isDirected && head < tail));
  }
  const kept = isDirected ? own : own / 2;
  loops[tail] = kept;
  counts[tail] = others + kept;
}

/** Rows were sorted stably, so a row's loops come before their mirror images. */
export function writeEdges(
  tail: ItemIndex,
  offsets: Buffer<u32>,
  arcs: Buffer<u64>,
  isDirected: boolean,
  starts: Buffer<u32>,
  loops: Buffer<u32>,
  sources: Buffer<u32>,
  targets: Buffer<u32>,
  weights: Buffer<u32>,
): void {
  let edge = starts[tail];
  let loopsLeft = loops[tail];
  for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++) {
    const head = headOf(arcs[arc]);
    if (head === tail ? loopsLeft > 0 : isDirected || head > tail) {
      loopsLeft -= u32(head === tail);
      sources[edge] = tail;
      targets[edge] = head;
      weights[edge] = weightOf(arcs[arc]);
      edge++;
    }
  }
}
