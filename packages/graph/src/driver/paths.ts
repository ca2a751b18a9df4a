/** Shortest paths from one source: rounds of relaxing, and between them a multisplit of the pile. */
import { CapacityError, type float } from '@warpsmith/runtime/structure';
import type { Floats, Toolkit, Words } from '@warpsmith/toolkit';
import {
  BUCKETS,
  PIECE_ARCS,
  PILED,
  QUEUED,
  STATE_WORDS,
  TOO_FAR_COUNT,
} from '../generated/launchers/index.mjs';
import type { Rows } from './rows.js';

/** Buckets are taken until they have this many vertices, and this share of the pile. */
const FEWEST_TAKEN = 1024;
const SHARE_TAKEN = 8;

/** The pieces of this round, and room for those of the next. */
class Frontier {
  round = 1;
  length = 0;
  queued = 0;
  piled = 0;

  constructor(
    private readonly scratch: Toolkit,
    public queue: Words,
    public next: Words,
    readonly stamps: Words,
    readonly state: Words,
  ) {}

  /** After a launch that has filled `next`. */
  async advance(): Promise<void> {
    const filled = this.next;
    this.next = this.queue;
    this.queue = filled;
    const state = await this.scratch.read(this.state);
    // The counter wraps.
    this.length = state[QUEUED] - this.queued + (state[QUEUED] < this.queued ? 2 ** 32 : 0);
    this.queued = state[QUEUED];
    this.piled = state[PILED];
  }
}

async function startFrontier(
  rows: Rows,
  scratch: Toolkit,
  source: number,
  delta: float,
): Promise<Frontier> {
  const queueWords = 2 * (rows.vertexCount + Math.floor(rows.arcCount / PIECE_ARCS));
  const frontier = new Frontier(
    scratch,
    await scratch.words(queueWords),
    await scratch.words(queueWords),
    await scratch.words(rows.vertexCount),
    await scratch.words(STATE_WORDS),
  );
  await rows.kernels.startSearch(
    1,
    rows.offsets,
    rows.arcs,
    rows.vertexCount,
    rows.isFloat,
    source,
    delta,
    frontier.stamps,
    frontier.next,
    frontier.state,
  );
  await frontier.advance();
  return frontier;
}

/** Queues the pile's nearest buckets. False if nothing is left in it. */
async function takeBuckets(
  rows: Rows,
  scratch: Toolkit,
  frontier: Frontier,
  pile: Words,
  distances: Words,
): Promise<boolean> {
  const kernels = rows.kernels;
  const members = await scratch.words(frontier.piled);
  const keys = await scratch.words(frontier.piled);
  await kernels.surveyPile(
    frontier.piled,
    pile,
    distances,
    frontier.stamps,
    members,
    keys,
    frontier.state,
  );
  await kernels.bucketPile(frontier.piled, rows.isFloat, frontier.state, keys);
  const split = await scratch.split(members, keys, BUCKETS);
  const offsets = await scratch.read(split.offsets);
  const length = offsets[BUCKETS - 1];
  const wanted = Math.max(FEWEST_TAKEN, length / SHARE_TAKEN);
  let buckets = 1;
  while (buckets < BUCKETS - 2 && offsets[buckets] < wanted) buckets += 1;
  await kernels.takePile(
    length,
    rows.offsets,
    rows.isFloat,
    split.items,
    length,
    offsets[buckets],
    buckets,
    distances,
    frontier.stamps,
    frontier.round,
    frontier.next,
    frontier.queued,
    pile,
    frontier.state,
  );
  for (const array of [members, keys, split.items, split.offsets]) scratch.release(array);
  return length > 0;
}

/** Each vertex's distance, as the kernels hold it. With `delta` 0, they choose it. */
export async function findDistances(
  rows: Rows,
  scratch: Toolkit,
  source: number,
  delta: float,
): Promise<Words> {
  const distances = await scratch.words(rows.vertexCount);
  const pile = await scratch.words(rows.vertexCount);
  await rows.kernels.fillUnreached(rows.vertexCount, source, 0, distances);
  const frontier = await startFrontier(rows, scratch, source, delta);
  while (frontier.length > 0 || frontier.piled > 0) {
    frontier.round += 1;
    if (frontier.length > 0) {
      await rows.kernels.relax(
        frontier.length,
        rows.offsets,
        rows.arcs,
        rows.isFloat,
        frontier.queue,
        frontier.length,
        distances,
        frontier.stamps,
        frontier.round,
        frontier.next,
        frontier.queued,
        pile,
        frontier.state,
      );
    } else if (!(await takeBuckets(rows, scratch, frontier, pile, distances))) break;
    await frontier.advance();
  }
  return distances;
}

async function checkRange(scratch: Toolkit, state: Words, range: string): Promise<void> {
  const count = (await scratch.read(state))[TOO_FAR_COUNT];
  if (count > 0) throw new CapacityError(`The distances of ${count} vertices pass ${range}.`);
}

export async function reportIntegers(
  rows: Rows,
  scratch: Toolkit,
  distances: Words,
  out: Words,
): Promise<void> {
  const state = await scratch.words(STATE_WORDS);
  await rows.kernels.reportIntegers(rows.vertexCount, distances, out, state);
  await checkRange(scratch, state, '2^32 - 3. Scale the weights down, or give them as f32');
}

export async function reportFloats(
  rows: Rows,
  scratch: Toolkit,
  distances: Words,
  out: Floats,
): Promise<void> {
  const state = await scratch.words(STATE_WORDS);
  await rows.kernels.reportFloats(rows.vertexCount, distances, out, state);
  await checkRange(scratch, state, 'the largest f32. Scale the weights down');
}

export async function findPredecessors(
  rows: Rows,
  scratch: Toolkit,
  source: number,
  distances: Words,
  out: Words,
): Promise<void> {
  const predecessors = await scratch.words(rows.vertexCount);
  await rows.kernels.fillUnreached(rows.vertexCount, source, source, predecessors);
  const frontier = await startFrontier(rows, scratch, source, 1);
  while (frontier.length > 0) {
    frontier.round += 1;
    await rows.kernels.traceBack(
      frontier.length,
      rows.offsets,
      rows.arcs,
      rows.isFloat,
      frontier.queue,
      distances,
      frontier.stamps,
      frontier.round,
      frontier.next,
      frontier.queued,
      predecessors,
      frontier.state,
    );
    await frontier.advance();
  }
  await rows.kernels.reportIntegers(rows.vertexCount, predecessors, out, frontier.state);
}
