/**
 * Kernels whose numbers stay small, so that running this file as JavaScript says what they mean.
 * Each fills its own row of ROW words.
 */
import {
  u32,
  type Buffer,
  type Const,
  type ItemIndex,
  type Words,
} from '@warpsmith/codegen/kernel';

export const ROW: u32 = 16;
const LIMIT: u32 = 5;
const WIDTH: u32 = 2;

type Pair = Words<typeof WIDTH>;

interface Point {
  x: u32;
  y: u32;
}

interface Segment {
  start: Point;
  weights: Pair;
}

function bump(point: Point): boolean {
  point.x += 3;
  return point.x % 2 === 0;
}

function bumpTwice(point: Point): void {
  bump(point);
  if (bump(point)) point.y++;
}

function reweigh(weights: Pair, at: u32): void {
  weights[at] += 10;
}

function mark(out: Buffer<u32>, at: u32): boolean {
  out[at] += 1;
  return at % 3 === 0;
}

/** Never returns for 0. */
function zerosBelow(bits: u32): u32 {
  let count: u32 = 0;
  while (((bits >>> (count % 32)) & 1) === 0) count++;
  return count;
}

function further(a: Point, b: Point): Point {
  return a.x > b.x ? a : b;
}

function diagonal(length: u32): Point {
  const point: Point = { x: length, y: 0 };
  point.y = point.x;
  return point;
}

export function laziness(index: ItemIndex, out: Buffer<u32>): void {
  const row = index * ROW;
  const chosen = index % 2 === 0 ? mark(out, row) : mark(out, row + 1);
  const both = index % 3 === 0 && mark(out, row + 2);
  const either = index % 3 === 0 || mark(out, row + 3);
  out[row + 4] = u32(chosen) + 2 * u32(both) + 4 * u32(either);
  const point: Point = { x: index, y: 50 };
  const afterBump = bump(point) ? point.x : point.x + point.y;
  out[row + 5] = afterBump;
  const zeros = index === 0 ? 99 : zerosBelow(index);
  out[row + 6] = zeros;
  const nested = index < 2 ? out[row] : index < 5 ? out[row + 1] + 10 : out[row + 2] + 20;
  out[row + 7] = nested;
  const unused = mark(out, row + 8);
  if (LIMIT > 9) out[row + 9] = u32(unused);
  const always = mark(out, row + 10) || LIMIT === 5;
  out[row + 11] = u32(always);
}

export function references(index: ItemIndex, out: Buffer<u32>): void {
  const row = index * ROW;
  const point: Point = { y: 1, x: index };
  bumpTwice(point);
  out[row] = point?.x;
  out[row + 1] = point.y;
  const weights: Pair = [index, 7];
  reweigh(weights, index % WIDTH);
  out[row + 2] = weights?.[0] * 100 + weights[1];
  const segment: Segment = { start: diagonal(index), weights: [1, 2] };
  segment.start.x += 4;
  segment.weights[index % 2] = 9;
  out[row + 3] = segment.start.x * 100 + segment.start.y;
  out[row + 4] = segment.weights[0] * 10 + segment.weights[1];
  let best = diagonal(3);
  for (let length = index; length < 6; length += 2) best = further(best, diagonal(length));
  out[row + 5] = best.y;
}

export function loops(index: ItemIndex, out: Buffer<u32>): void {
  const row = index * ROW;
  for (let i = 0; i < 3; i++) {
    const step = i * 10 + u32(index < i);
    for (let j = 0; j < i; j++) out[row] += step + j;
  }
  for (let i = 0; i < 6; i++) {
    out[row + 1] += i;
    if (index % 2 === 0) i++;
  }
  for (let i = 0; i < 8; i++) {
    for (let j = index; j < 3; i += 2) j += 2;
    out[row + 2] += i;
  }
  for (let i = 0; i < 4; i++) {
    if (i === index) continue;
    if (i + 4 === index) break;
    out[row + 3] += 1 << i;
  }
  let left = index;
  while (left > LIMIT) left -= 2;
  out[row + 4] = left;
  out[row + 5] = 100 - (index - (index >>> 1)) - ((index | 1) & 6) * (index + 1 > 3 ? 2 : 1);
  for (let i = 0; i < 4; i++) {
    if (index === i) return;
    out[row + 6] += 1;
  }
}

function twice(n: u32): u32 {
  return 2 * n;
}

function thrice(n: u32): u32 {
  return 3 * n;
}

function through(change: (n: u32) => u32, thrice: u32, bound: Const<u32>): u32 {
  const LIMIT = thrice + 1;
  const twice = LIMIT + 1;
  return change(twice) + bound;
}

function sum(length: Const<u32>, words: Words<typeof length>): u32 {
  let total: u32 = 0;
  for (let i = 0; i < length; i++) total += words[i];
  return total;
}

export function shadows(index: ItemIndex, out: Buffer<u32>): void {
  const row = index * ROW;
  const x = index + 1;
  {
    const x = index + 20;
    const twice = x + 1;
    out[row] = twice;
  }
  if (index > 2) {
    const index = x * 3;
    out[row + 1] = index;
  }
  out[row + 2] = twice(x);
  out[row + 3] = through(twice, x, LIMIT);
  out[row + 4] = through(thrice, x, LIMIT);
  const WIDTH = 3;
  const Point: Pair = [x, WIDTH];
  const point: Point = { x: Point[0], y: Point[1] };
  out[row + 5] = sum(WIDTH, [point.x, point.y, 100]);
}

const INT_MAX: u32 = 6;
const EOF: u32 = 7;

interface ReservedKernel {
  default: u32;
  new: u32;
  class: u32;
  größe: u32;
}

function select(float: u32, target: u32): u32 {
  return float > target ? float : target;
}

function run(launch: u32, ws_index: u32, _: u32): u32 {
  return launch + ws_index + _;
}

export function reserved(main: ItemIndex, shared: Buffer<u32>): void {
  const and_eq = main * ROW;
  const ref: ReservedKernel = { default: main, new: INT_MAX, class: EOF, größe: 8 };
  const a$b = main + 1;
  const a_b = main + 2;
  const threadIdx = select(ref.default, ref.new);
  // A comment that ends in a backslash must not swallow the next line: \
  shared[and_eq] = threadIdx;
  // Nor may one that ends in a trigraph??/
  shared[and_eq + 1] = run(ref.class, ref.größe, a$b * a_b);
}
