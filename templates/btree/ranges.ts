/** Range queries: one descent to the lower bound, and then a walk along the leaves. */
import {
  bucketWord,
  min,
  serve,
  type u32,
  u64,
  zero,
  type Bucket,
  type Buffer,
  type ItemIndex,
  type Words,
} from '@warpsmith/codegen/kernel';
import { KEY_WORDS, type Key } from '../shared/keys.js';
import {
  addEntry,
  isHopeless,
  writeTotal,
  type Addends,
  type Ranges,
  type Total,
  type Watch,
} from '../shared/ranges.js';
import { flipped } from '../shared/ranks.js';
import { type Value } from '../shared/values.js';
import {
  LEVEL,
  LINK,
  META,
  NODE_WORDS,
  ROOT,
  countOf,
  inspectNode,
  payloadAddress,
  placeIn,
  readPayload,
  readRank,
  wordOf,
  type Tree,
} from './node.js';
import { startOfDescent, type Shortcuts } from './shortcuts.js';

export const BOUND_WORDS: u32 = 2 * KEY_WORDS;
/** The lower bound's rank, then the upper's. */
type Bounds = Words<typeof BOUND_WORDS>;

/** Where each range's first entry is, as a word of the tree: its leaf's first, plus its slot. */
export interface Spans {
  starts: Buffer<u32>;
  counts: Buffer<u32>;
}

interface Tally {
  bucket: u32;
  key: Bounds;
  query: u32;
  count: u32;
}

interface Overlap {
  meta: u32;
  link: u32;
  child: u32;
  /** The slots from `first` up to `end` are in the range. */
  first: u32;
  end: u32;
}

function boundOf(bounds: Bounds, first: u32): Key {
  const rank = zero<Key>();
  for (let word = 0; word < KEY_WORDS; word++)
    rank[word] = first === 0 ? bounds[word] : bounds[KEY_WORDS + word];
  return rank;
}

function inspectOverlap(node: Bucket, bounds: Bounds): Overlap {
  const low = inspectNode(node, boundOf(bounds, 0));
  const high = placeIn(node, low.meta % LEVEL, boundOf(bounds, KEY_WORDS));
  const link = bucketWord(node, LINK);
  return {
    meta: low.meta,
    link,
    child: low.payload[0],
    first: low.slot,
    end: high.below + high.hit,
  };
}

function stepTally(tally: Tally, seen: Overlap, limit: u32, watch: Watch, spans: Spans): boolean {
  if (seen.meta >= LEVEL) {
    tally.bucket = seen.child;
    return false;
  }
  const before = tally.count;
  if (before === 0) spans.starts[tally.query] = wordOf(tally.bucket, seen.first);
  tally.count = min(limit, before + seen.end - min(seen.first, seen.end));
  tally.bucket = seen.link;
  if (seen.end < seen.meta || seen.link === ROOT || tally.count === limit) return true;
  return isHopeless(watch, before, tally.count);
}

export function measureRanges(
  index: ItemIndex,
  tree: Tree,
  shortcuts: Shortcuts,
  ranges: Ranges,
  watch: Watch,
  spans: Spans,
): void {
  const low = flipped(ranges.lows[index], tree.flip);
  const high = flipped(ranges.highs[index], tree.flip);
  const key = zero<Bounds>();
  for (let word = 0; word < KEY_WORDS; word++) {
    key[word] = low[word];
    key[KEY_WORDS + word] = high[word];
  }
  const tally: Tally = { bucket: startOfDescent(shortcuts, low), key, query: index, count: 0 };
  serve(
    tree.nodes,
    NODE_WORDS,
    tally,
    (node, bounds) => inspectOverlap(node, bounds),
    (seen) => stepTally(tally, seen, ranges.limit, watch, spans),
  );
  spans.counts[tally.query] = tally.count;
}

interface Copy {
  bucket: u32;
  key: Words<1>;
  slot: u32;
  position: u32;
  end: u32;
}

function stepCopy(
  tree: Tree,
  copy: Copy,
  count: u32,
  keys: Buffer<Key>,
  values: Buffer<Value>,
): boolean {
  const taken = min(count - copy.slot, copy.end - copy.position);
  for (let i: u32 = 0; i < taken; i++) {
    keys[copy.position + i] = flipped(readRank(tree, copy.bucket, copy.slot + i), tree.flip);
    if (tree.hasValues) values[copy.position + i] = readPayload(tree, copy.bucket, copy.slot + i);
  }
  copy.position += taken;
  copy.slot = 0;
  copy.bucket = tree.nodes[wordOf(copy.bucket, LINK)];
  return copy.position === copy.end || copy.bucket === ROOT;
}

/** `spans.counts` has been scanned into offsets. */
export function copyRanges(
  index: ItemIndex,
  tree: Tree,
  spans: Spans,
  keys: Buffer<Key>,
  values: Buffer<Value>,
): void {
  const start = spans.starts[index];
  const position = spans.counts[index];
  const end = spans.counts[index + 1];
  if (position >= end) return;
  const copy: Copy = {
    bucket: start / NODE_WORDS,
    key: [0],
    slot: start % NODE_WORDS,
    position,
    end,
  };
  serve(
    tree.nodes,
    NODE_WORDS,
    copy,
    (node, _key) => bucketWord(node, META),
    (count) => stepCopy(tree, copy, count, keys, values),
  );
}

export function sumRanges(index: ItemIndex, tree: Tree, spans: Spans, addends: Addends): void {
  const total: Total = { low: u64(0), high: 0 };
  let node = spans.starts[index] / NODE_WORDS;
  let slot = spans.starts[index] % NODE_WORDS;
  for (let left = spans.counts[index]; left > 0;) {
    const taken = min(left, countOf(tree, node) - slot);
    for (let i: u32 = 0; i < taken; i++) {
      addEntry(total, addends, tree.nodes, payloadAddress(node, slot + i));
    }
    left -= taken;
    node = tree.nodes[wordOf(node, LINK)];
    slot = 0;
  }
  writeTotal(total, addends, index);
}
