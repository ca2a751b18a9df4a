// One thread's share of a search with Buffer.indexOf.
import { parentPort } from 'node:worker_threads';

/** @param {{ shared: SharedArrayBuffer, pattern: Uint8Array, begin: number, end: number }} share */
function search({ shared, pattern, begin, end }) {
  const text = Buffer.from(shared, 0, end + pattern.length - 1);
  const offsets = [];
  const start = performance.now();
  for (let at = text.indexOf(pattern, begin); at >= 0; at = text.indexOf(pattern, at + 1)) {
    offsets.push(at);
  }
  const seconds = (performance.now() - start) / 1000;
  parentPort?.postMessage({ seconds, offsets: Uint32Array.from(offsets) });
}

parentPort?.on('message', search);
