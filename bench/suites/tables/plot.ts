/** Reads the JSON report of the tables suite, and prints an SVG plot of its `hits` or `misses` by memory. */
import { printLines, readPoints } from '../../harness/plot.js';

const work = process.argv[2] === 'misses' ? 'misses' : 'hits';
const points = await readPoints(new RegExp(`^${work} at load`));

printLines(points.toReversed(), ({ bytesPerKey }) => bytesPerKey, {
  x: { label: 'Bytes a pair' },
  y: { label: `Million ${work} a second, on the CPU`, grid: true, zero: true },
});
