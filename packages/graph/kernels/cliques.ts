/**
 * Bron and Kerbosch's search with Tomita's pivot, a level at a time: all the cliques of a level have
 * one size. A state is its root, and then sets of the root's neighbours:
 *
 * - the clique, and the candidates that may still join it, which are later neighbours;
 * - its branches: the candidates that do not touch the pivot, each of which makes a child;
 * - the neighbours, earlier or later, that touch all of the clique. With none, it is maximal.
 */
import {
  lowestBit,
  max,
  min,
  popcount,
  tally,
  u32,
  type Buffer,
  type ItemIndex,
} from '@warpsmith/codegen/kernel';
import { lowBits, raise } from './shared.js';

export const CHILDREN: u32 = 0;
export const FOUND: u32 = 1;
export const MOST_CANDIDATES: u32 = 2;

const CLIQUE: u32 = 0;
const CANDIDATES: u32 = 1;
const BRANCHES: u32 = 2;
const COMMON: u32 = 3;

interface Shape {
  /** The words of a set of later neighbours, and of a set of any. */
  rowWords: u32;
  commonWords: u32;
  /** Where the root's rows start. */
  rows: u32;
  /** How many more vertices a clique of this level needs to be reported. */
  lacking: u32;
}

function setAt(state: u32, set: u32, rowWords: u32): u32 {
  return state + 1 + set * rowWords;
}

function stateAt(index: u32, rowWords: u32, commonWords: u32): u32 {
  return index * setAt(commonWords, COMMON, rowWords);
}

/** Chooses the branches of a state whose other sets are written, and counts what it leads to. */
function settle(
  index: u32,
  shape: Shape,
  rows: Buffer<u32>,
  states: Buffer<u32>,
  childCounts: Buffer<u32>,
  flags: Buffer<u32>,
  totals: Buffer<u32>,
): void {
  const state = stateAt(index, shape.rowWords, shape.commonWords);
  const candidates = setAt(state, CANDIDATES, shape.rowWords);
  let candidateCount: u32 = 0;
  for (let word: u32 = 0; word < shape.rowWords; word++)
    candidateCount += popcount(states[candidates + word]);

  // The pivot's score is one more than the candidates that it touches, so 0 means that there is none.
  let best: u32 = 0;
  let pivot: u32 = 0;
  for (let word: u32 = 0; word < shape.commonWords; word++) {
    let common = states[setAt(state, COMMON, shape.rowWords) + word];
    for (; common !== 0 && best <= candidateCount; common &= common - 1) {
      const row = shape.rows + (word * 32 + lowestBit(common)) * shape.rowWords;
      let score: u32 = 1;
      for (let part: u32 = 0; part < shape.rowWords; part++)
        score += popcount(rows[row + part] & states[candidates + part]);
      pivot = score > best ? row : pivot;
      best = max(best, score);
    }
  }
  const isReported = u32(best === 0 && shape.lacking === 0);
  flags[index] = isReported;
  tally(totals, FOUND, isReported);
  if (candidateCount === 0 || candidateCount < shape.lacking) return;

  let children: u32 = 0;
  for (let word: u32 = 0; word < shape.rowWords; word++) {
    const branches = states[candidates + word] & ~rows[pivot + word];
    states[setAt(state, BRANCHES, shape.rowWords) + word] = branches;
    children += popcount(branches);
  }
  childCounts[index] = children;
  tally(totals, CHILDREN, children);
  raise(totals, MOST_CANDIDATES, candidateCount);
}

/** The first level: each root by itself. A level's memory starts as zeros. */
export function seed(
  index: ItemIndex,
  starts: Buffer<u32>,
  laterCounts: Buffer<u32>,
  firstRoot: u32,
  rows: Buffer<u32>,
  rowWords: u32,
  commonWords: u32,
  lacking: u32,
  states: Buffer<u32>,
  childCounts: Buffer<u32>,
  flags: Buffer<u32>,
  totals: Buffer<u32>,
): void {
  const root = firstRoot + index;
  const state = stateAt(index, rowWords, commonWords);
  const degree = starts[root + 1] - starts[root];
  states[state] = root;
  for (let bit: u32 = 0; bit < degree; bit += 32) {
    states[setAt(state, COMMON, rowWords) + bit / 32] = lowBits(degree - bit);
  }
  for (let bit: u32 = 0; bit < laterCounts[root]; bit += 32) {
    states[setAt(state, CANDIDATES, rowWords) + bit / 32] = lowBits(laterCounts[root] - bit);
  }
  const shape: Shape = {
    rowWords,
    commonWords,
    rows: (starts[root] - starts[firstRoot]) * rowWords,
    lacking,
  };
  settle(index, shape, rows, states, childCounts, flags, totals);
}

/** A child leaves the branches before its own to its elder siblings. */
function writeChild(
  parent: u32,
  branch: u32,
  state: u32,
  shape: Shape,
  rows: Buffer<u32>,
  parents: Buffer<u32>,
  states: Buffer<u32>,
): void {
  const rowWords = shape.rowWords;
  states[state] = parents[parent];
  for (let word: u32 = 0; word < rowWords; word++) {
    const own = u32(word === branch / 32) << branch;
    const elders =
      parents[setAt(parent, BRANCHES, rowWords) + word] & lowBits(branch - min(branch, word * 32));
    const touched = rows[shape.rows + branch * rowWords + word];
    states[setAt(state, CLIQUE, rowWords) + word] =
      parents[setAt(parent, CLIQUE, rowWords) + word] | own;
    states[setAt(state, CANDIDATES, rowWords) + word] =
      parents[setAt(parent, CANDIDATES, rowWords) + word] & touched & ~elders;
  }
  for (let word: u32 = 0; word < shape.commonWords; word++) {
    let kept: u32 = 0;
    for (
      let common = parents[setAt(parent, COMMON, rowWords) + word];
      common !== 0;
      common &= common - 1
    ) {
      const bit = lowestBit(common);
      kept |=
        ((rows[shape.rows + (word * 32 + bit) * rowWords + branch / 32] >>> branch) & 1) << bit;
    }
    states[setAt(state, COMMON, rowWords) + word] = kept;
  }
}

/** Makes a level of `count` of the parents' children, from `firstChild` on. */
export function expand(
  index: ItemIndex,
  starts: Buffer<u32>,
  firstRoot: u32,
  rows: Buffer<u32>,
  rowWords: u32,
  commonWords: u32,
  lacking: u32,
  parents: Buffer<u32>,
  childStarts: Buffer<u32>,
  firstChild: u32,
  count: u32,
  states: Buffer<u32>,
  childCounts: Buffer<u32>,
  flags: Buffer<u32>,
  totals: Buffer<u32>,
): void {
  let child = childStarts[index];
  const end = min(childStarts[index + 1], firstChild + count);
  if (max(child, firstChild) >= end) return;
  const parent = stateAt(index, rowWords, commonWords);
  const shape: Shape = {
    rowWords,
    commonWords,
    rows: (starts[parents[parent]] - starts[firstRoot]) * rowWords,
    lacking,
  };
  for (let word: u32 = 0; word < rowWords; word++) {
    let branches = parents[setAt(parent, BRANCHES, rowWords) + word];
    for (; branches !== 0 && child < end; branches &= branches - 1) {
      if (child >= firstChild) {
        const state = stateAt(child - firstChild, rowWords, commonWords);
        writeChild(parent, word * 32 + lowestBit(branches), state, shape, rows, parents, states);
        settle(child - firstChild, shape, rows, states, childCounts, flags, totals);
      }
      child++;
    }
  }
}

/** `places` is the scan of the level's flags. Each clique's own ids are sorted as they are written. */
export function writeCliques(
  index: ItemIndex,
  starts: Buffer<u32>,
  neighbours: Buffer<u32>,
  ids: Buffer<u32>,
  rowWords: u32,
  commonWords: u32,
  states: Buffer<u32>,
  places: Buffer<u32>,
  size: u32,
  out: Buffer<u32>,
): void {
  if (places[index + 1] === places[index]) return;
  const state = stateAt(index, rowWords, commonWords);
  const root = states[state];
  const first = places[index] * size;
  out[first] = ids[root];
  let end = first + 1;
  for (let word: u32 = 0; word < rowWords; word++) {
    for (
      let clique = states[setAt(state, CLIQUE, rowWords) + word];
      clique !== 0;
      clique &= clique - 1
    ) {
      const id = ids[neighbours[starts[root + 1] - 1 - word * 32 - lowestBit(clique)]];
      let place = end;
      for (; place > first && out[place - 1] > id; place--) out[place] = out[place - 1];
      out[place] = id;
      end++;
    }
  }
}
