// Replays the operation logs on stdin through the TypeScript package. Numbers travel as text.
import process from 'node:process';
import { json } from 'node:stream/consumers';
import { SlabHash, SlabMultiMap } from '@warpsmith/slabhash';

const camelCase = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const parse = (items, type) => items?.map(type.endsWith('64') ? BigInt : Number);
const print = (array) => (array ? Array.from(array, String) : null);

async function replay({ structure, key, value, steps }) {
  const options = { key, value, device: 'cpu' };
  const table = await { SlabHash, SlabMultiMap }[structure].create(options);
  const results = [];
  for (const { method, ops, keys, values, merge } of steps) {
    const args = [ops, parse(keys, key), parse(values, value), merge && { merge }].filter(Boolean);
    const result = await table[camelCase(method)](...args);
    const isArray = result === undefined || ArrayBuffer.isView(result);
    results.push({
      result: isArray ? print(result) : Object.values(result).map(print),
      size: await table.size(),
    });
  }
  return { results, stats: await table.stats() };
}

const replayed = [];
for (const log of await json(process.stdin)) replayed.push(await replay(log));
console.log(JSON.stringify(replayed));
