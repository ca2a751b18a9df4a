// Reads a tree's memory back, and checks it by the layout alone.
import { expect } from 'vitest';

function fail(node, what) {
  expect.fail(`Node ${node} ${what}`);
}

export async function checkStructure({ engine, pool }) {
  const { key, value, fanout } = engine.settings;
  const [keyWords, valueWords] = [key, value].map((type) => (type.endsWith('64') ? 2 : 1));
  const nodeWords = pool.nodeBytes / 4;
  const words = await engine.backend.readWords(pool.nodes, 0, pool.top * nodeWords);
  const freed = await engine.backend.readWords(pool.freed, 0, pool.freedCount);
  const meta = keyWords * fanout;
  const fence = meta + 2 + fanout * valueWords;
  const rankAt = (at, stride) =>
    keyWords === 1 ? words[at] : BigInt(words[at]) + (BigInt(words[at + stride]) << 32n);

  const seen = new Set(freed);
  expect(seen.size, 'distinct freed nodes').toBe(freed.length);
  let entries = 0;
  let row = [{ node: 0, low: 0 }];
  for (let level = pool.height - 1; level >= 0; level--) {
    const below = [];
    row.forEach(({ node, low }, i) => {
      if (seen.has(node) || node >= pool.top) fail(node, 'is freed, shared or outside the pool');
      seen.add(node);
      const at = node * nodeWords;
      const count = words[at + meta] % 256;
      const next = row[i + 1];
      if (words[at + meta] >> 8 !== level) fail(node, `is not at level ${level}`);
      if (count > fanout || (level > 0 && count === 0)) fail(node, `has ${count} entries`);
      if (words[at + meta + 1] !== (next?.node ?? 0)) fail(node, 'does not link to its right');
      if (next && rankAt(at + fence, 1) !== next.low) fail(node, 'has the wrong fence');
      if (words[at + fence + keyWords] % 2 === 1) fail(node, 'is latched');
      for (let slot = 0; slot < count; slot++) {
        const rank = rankAt(at + slot, fanout);
        if (slot > 0 && rank <= rankAt(at + slot - 1, fanout)) fail(node, 'is out of order');
        if (rank < low || (next && rank >= next.low)) fail(node, 'has a key outside its fences');
        if (level > 0 && slot === 0 && rank > low) fail(node, 'does not start at its lower fence');
        if (level > 0) below.push({ node: words[at + meta + 2 + slot * valueWords], low: rank });
      }
      if (level === 0) entries += count;
    });
    row = below;
  }
  expect([entries, seen.size], 'entries, and nodes reached or freed').toEqual([
    pool.size,
    pool.top,
  ]);
}
